//! Ctrl-C during one conversion.

use super::INTERRUPTED;

/// Makes Ctrl-C remove unfinished outputs before it ends the program.
///
/// A thread that waits for signals would make every allocation take a lock, so a handler does it.
#[cfg(unix)]
#[allow(unsafe_code, reason = "signals have no safe interface")]
pub(super) fn clean_up_when_interrupted() {
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;

    const SIGNALS: [libc::c_int; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];

    extern "C" fn handle(_signal: libc::c_int) {
        facetry_base::end_by_signal(remove_and_exit);
    }

    fn remove_and_exit(paths: &mut dyn Iterator<Item = &Path>) -> ! {
        // The standard library would allocate for a long name.
        let mut name = [0; libc::PATH_MAX as usize];
        for path in paths.map(|path| path.as_os_str().as_bytes()) {
            let Some([start @ .., end]) = name.get_mut(..=path.len()) else { continue };
            start.copy_from_slice(path);
            *end = 0;
            // SAFETY: the name ends in a zero. Nothing more can be done about a file that stays.
            _ = unsafe {
                libc::unlink(name.as_ptr().cast()) == 0 || libc::rmdir(name.as_ptr().cast()) == 0
            };
        }
        // SAFETY: it only ends the process.
        unsafe { libc::_exit(INTERRUPTED.into()) }
    }

    // SAFETY: the struct is valid when zeroed, and the handler calls only what a handler may. The
    // mask keeps a second signal from interrupting it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (handle as *const () as usize, libc::SA_RESTART);
        libc::sigfillset(&mut action.sa_mask);
        for signal in SIGNALS {
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

/// Makes Ctrl-C remove unfinished outputs before it ends the program.
#[cfg(not(unix))]
pub(super) fn clean_up_when_interrupted() {
    let exit = || std::process::exit(INTERRUPTED.into());
    // A front end may have its own handler, and then that one stays.
    let _ = ctrlc::set_handler(move || facetry_base::discard_unfinished_outputs(exit));
}
