//! A short way through the tokens that make up most of any file: ASCII words, decimal integers,
//! brackets and operators. It stops before anything else, and before anything that may be a fault.

use std::ops::Range;

use mbe_hygiene::{Symbol, sym};

use super::Lexer;
use crate::{Spacing, TokenKind};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Letter,
    Digit,
    Space,
    Open,
    Close,
    Operator,
    Other,
}

/// What a byte says about a token that begins with it, and about one that ends before it.
#[derive(Clone, Copy)]
struct Byte {
    class: Class,
    kind: TokenKind,
    /// Whether it stands second or third in some operator.
    may_be_glued: bool,
    /// None where a comment or Unicode whitespace may begin.
    spacing: Option<Spacing>,
}

static BYTES: [Byte; 256] = {
    let mut bytes =
        [Byte { class: Class::Other, kind: TokenKind::Eof, may_be_glued: false, spacing: None };
            256];
    let mut index = 0;
    while index < 0x80 {
        let byte = &mut bytes[index];
        (byte.class, byte.kind) = match index as u8 {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => (Class::Letter, TokenKind::Ident),
            b'0'..=b'9' => (Class::Digit, TokenKind::Int),
            b' ' | b'\n' | b'\r' | b'\t' => (Class::Space, TokenKind::Eof),
            b'(' => (Class::Open, TokenKind::OpenParen),
            b'[' => (Class::Open, TokenKind::OpenBracket),
            b'{' => (Class::Open, TokenKind::OpenBrace),
            b')' => (Class::Close, TokenKind::CloseParen),
            b']' => (Class::Close, TokenKind::CloseBracket),
            b'}' => (Class::Close, TokenKind::CloseBrace),
            _ => (Class::Other, TokenKind::Eof),
        };
        byte.spacing = match index as u8 {
            0..=b' ' => Some(Spacing::Alone),
            b'/' => None,
            b'(' | b')' | b'[' | b']' | b'{' | b'}' | b'"' | b'\'' | b'_' => {
                Some(Spacing::Touching)
            }
            other if other.is_ascii_punctuation() => Some(Spacing::Joint),
            _ => Some(Spacing::Touching),
        };
        index += 1;
    }
    index = 0;
    while index < TokenKind::OPERATORS.len() {
        let kind = TokenKind::OPERATORS[index];
        match *kind.text().as_bytes() {
            // These may begin a comment or a reserved guard.
            [] | [b'/' | b'#'] => {}
            [only] => {
                (bytes[only as usize].class, bytes[only as usize].kind) = (Class::Operator, kind)
            }
            [.., last] => bytes[last as usize].may_be_glued = true,
        }
        index += 1;
    }
    bytes
};

/// The spacing of a token before this byte, if the byte alone says it.
#[inline]
pub(super) fn spacing_before(byte: u8) -> Option<Spacing> {
    BYTES[usize::from(byte)].spacing
}

impl Lexer<'_> {
    pub(super) fn common_tokens(&mut self) {
        let (text, mut start) = (self.text, self.at);
        let byte_at = |at: usize| text.as_bytes().get(at).copied().unwrap_or(0);
        let info_at = |at: usize| BYTES[usize::from(byte_at(at))];
        loop {
            let Byte { class, mut kind, .. } = info_at(start);
            let (mut end, mut symbol) = (start + 1, sym::EMPTY);
            match class {
                Class::Space => {
                    start = end;
                    while byte_at(start) == b' ' {
                        start += 1;
                    }
                    continue;
                }
                Class::Letter => {
                    while matches!(info_at(end).class, Class::Letter | Class::Digit) {
                        end += 1;
                    }
                    if matches!(byte_at(end), b'#' | b'"' | b'\'' | 0x80..) {
                        break;
                    }
                    symbol = self.recent.intern(text, start..end);
                }
                Class::Digit => {
                    while byte_at(end).is_ascii_digit() {
                        end += 1;
                    }
                    if info_at(end).class == Class::Letter || matches!(byte_at(end), b'.' | 0x80..)
                    {
                        break;
                    }
                    symbol = self.recent.intern(text, start..end);
                }
                Class::Open => {}
                Class::Close if self.closes_innermost(kind) => {}
                Class::Operator => {
                    while info_at(end).may_be_glued
                        && let Some(longer) = TokenKind::operator(&text[start..=end])
                    {
                        (kind, end) = (longer, end + 1);
                    }
                }
                Class::Close | Class::Other => break,
            }
            self.out.push(self.token(kind, symbol).with_spacing(self.spacing_at(end)));
            self.ranges.push(start as u32..end as u32);
            start = end;
        }
        self.at = start;
    }
}

/// The symbols of short words, by their bytes. Words repeat closely, and this spares most of them
/// the interner's lock.
pub(super) struct RecentWords(Vec<([u64; 2], Symbol)>);

impl RecentWords {
    const LONGEST: usize = size_of::<u128>();

    pub(super) fn for_text(text: &str) -> RecentWords {
        RecentWords(vec![([0; 2], sym::EMPTY); (text.len() / 16).next_power_of_two().min(1024)])
    }

    /// The word must hold no NUL, which would read as its end.
    #[inline]
    fn intern(&mut self, text: &str, word: Range<usize>) -> Symbol {
        let (Some(bytes), Some(unused)) =
            (text.as_bytes()[word.start..].first_chunk(), Self::LONGEST.checked_sub(word.len()))
        else {
            return Symbol::intern(&text[word]);
        };
        let bits = u128::from_le_bytes(*bytes) & (u128::MAX >> (8 * unused));
        let key = [bits as u64, (bits >> 64) as u64];
        let hash = (key[0] ^ key[1].rotate_left(29)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 54;
        let index = hash as usize & (self.0.len() - 1);
        if self.0[index].0 != key {
            self.0[index] = (key, Symbol::intern(&text[word]));
        }
        self.0[index].1
    }
}
