//! Restores the terminal when the process aborts, as it does without memory or stack.
//!
//! No destructor or panic hook runs then, so the signal's handler does the work itself, with system
//! calls only.

#![allow(unsafe_code)]

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use rustix::{
    stdio::stdout,
    termios::{OptionalActions, tcgetattr, tcsetattr},
};
use signal_hook::{consts::SIGABRT, low_level};

/// Ends bracketed paste and the mouse's reports, leaves the alternate screen, and shows the cursor.
/// The reason for the abort was written to the alternate screen, so a line takes its place.
const FAREWELL: &str = "\x1b[?2004l\x1b[?1006l\x1b[?1015l\x1b[?1003l\x1b[?1002l\x1b[?1000l\
    \x1b[?1049l\x1b[?25hmbe-debug was aborted, most likely for lack of memory\n";

/// Remembers the terminal's present mode, and restores it at an abort while `is_taken` is set.
pub(super) fn restore_on_abort(is_taken: &'static AtomicBool) {
    let Ok(mode) = tcgetattr(stdout()) else { return };
    let restore = move || {
        if is_taken.swap(false, SeqCst) {
            let _ = tcsetattr(stdout(), OptionalActions::Now, &mode);
            let _ = rustix::io::write(stdout(), FAREWELL.as_bytes());
        }
        // If another process has sent the signal, the debugger would otherwise go on drawing.
        let _ = low_level::emulate_default_handler(SIGABRT);
    };
    // SAFETY: the handler takes no lock and allocates nothing, and all of its calls are
    // async-signal-safe.
    let _ = unsafe { low_level::register(SIGABRT, restore) };
}
