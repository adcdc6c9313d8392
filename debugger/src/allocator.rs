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

use mimalloc::MiMalloc;

/// Above this, mimalloc sets aside half a megabyte or more for each size of block.
const LARGE: usize = 8 << 10;

struct BySize;

#[global_allocator]
static ALLOCATOR: BySize = BySize;

// SAFETY: a block's size alone decides which allocator owns it, and callers pass that size back.
unsafe impl GlobalAlloc for BySize {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe {
            if layout.size() < LARGE {
                MiMalloc.alloc(layout)
            } else {
                on_huge_pages(System.alloc(layout), layout.size())
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe {
            if layout.size() < LARGE {
                MiMalloc.dealloc(block, layout)
            } else {
                System.dealloc(block, layout)
            }
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe {
            match (layout.size() < LARGE, size < LARGE) {
                (true, true) => MiMalloc.realloc(block, layout, size),
                (false, false) => on_huge_pages(System.realloc(block, layout, size), size),
                _ => {
                    let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, layout.size().min(size));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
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
