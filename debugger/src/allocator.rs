//! The program's allocator.
//!
//! Expansion makes many small, short-lived blocks, at which mimalloc is quickest, and a few huge
//! vectors, which the system's allocator grows in place and gives back at once. Either alone costs
//! about half as much again: the system's in time, mimalloc in memory.
//!
//! Faulting memory in, 4 KiB at a time, would take a quarter of a large run. So both ask Linux for
//! huge pages: mimalloc by itself, and the system's blocks here.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

use libmimalloc_sys::{mi_free, mi_malloc, mi_realloc};

/// Above this, mimalloc sets aside half a megabyte or more for each size of block.
const LARGE: usize = 8 << 10;

/// Whether a block is mimalloc's. Its plain calls, the quick ones, align as C's `malloc` does.
#[inline]
fn is_small(size: usize, align: usize) -> bool {
    size < LARGE && align <= size.min(2 * size_of::<usize>())
}

struct BySize;

#[global_allocator]
static ALLOCATOR: BySize = BySize;

// SAFETY: a block's layout alone decides which allocator owns it, and callers pass that back.
unsafe impl GlobalAlloc for BySize {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match is_small(layout.size(), layout.align()) {
            true => unsafe { mi_malloc(layout.size()).cast() },
            false => on_huge_pages(unsafe { System.alloc(layout) }, layout.size()),
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match is_small(layout.size(), layout.align()) {
            true => unsafe { mi_free(block.cast()) },
            false => unsafe { System.dealloc(block, layout) },
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match (is_small(layout.size(), layout.align()), is_small(size, layout.align())) {
            (true, true) => unsafe { mi_realloc(block.cast(), size).cast() },
            (false, false) => on_huge_pages(unsafe { System.realloc(block, layout, size) }, size),
            _ => unsafe {
                let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, layout.size().min(size));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}

/// Returns the block, which may be null.
#[cfg(target_os = "linux")]
fn on_huge_pages(block: *mut u8, size: usize) -> *mut u8 {
    use rustix::mm::{Advice, madvise};
    const HUGE_PAGE: usize = 2 << 20;

    if size >= HUGE_PAGE && !block.is_null() {
        // Advice on only a part of a mapping would split it, and then it could not grow in place.
        let lead = block.addr() % rustix::param::page_size();
        let start = block.wrapping_sub(lead).cast();
        // SAFETY: these pages are mapped, and this advice changes none of their contents.
        unsafe { madvise(start, lead + size, Advice::LinuxHugepage) }.ok();
    }
    block
}

#[cfg(not(target_os = "linux"))]
fn on_huge_pages(block: *mut u8, _size: usize) -> *mut u8 {
    block
}
