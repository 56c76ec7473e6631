//! Signals that must not end the program.

use std::mem::zeroed;
use std::ptr::{null, null_mut};

pub(super) fn prepare() {
    // SAFETY: no handler is installed, and each struct is valid when zeroed and outlives its call.
    unsafe {
        // A write past `ulimit -f` then fails, and is cleaned up like any other.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);

        // The handler for Ctrl-C also takes SIGHUP, which would undo `nohup`.
        let mut hangup: libc::sigaction = zeroed();
        libc::sigaction(libc::SIGHUP, null(), &mut hangup);
        if hangup.sa_sigaction == libc::SIG_IGN {
            let mut blocked = zeroed();
            libc::sigemptyset(&mut blocked);
            libc::sigaddset(&mut blocked, libc::SIGHUP);
            libc::pthread_sigmask(libc::SIG_BLOCK, &blocked, null_mut());
        }
    }
}
