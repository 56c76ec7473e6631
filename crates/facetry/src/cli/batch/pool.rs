//! Worker processes on this machine.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io::{self, BufRead, BufReader};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::Mutex;

use facetry_base::lock;

use super::budget::Budget;
use super::order::{Order, Reply, write_line};
use crate::cli::failure::Failure;
use crate::{Error, ErrorKind, Result};

/// How many times more memory a file gets when it is tried again.
const GROWTH: usize = 4;

pub(super) struct Pool {
    /// The words that start this program.
    launcher: Vec<OsString>,
    cores: usize,
    budget: Budget,
    idle: Mutex<Vec<Worker>>,
    /// By process id; `None` once the pool is stopped.
    children: Mutex<Option<HashMap<u32, Child>>>,
}

struct Worker {
    id: u32,
    orders: ChildStdin,
    replies: BufReader<ChildStdout>,
}

impl Pool {
    pub(super) fn new(launcher: Vec<OsString>, cores: usize, memory: u64) -> Self {
        let (budget, children) = (Budget::new(memory, cores), Some(HashMap::new()).into());
        Self { launcher, cores, budget, idle: Mutex::default(), children }
    }

    /// How many orders it works on at a time.
    pub(super) fn width(&self) -> usize {
        self.budget.shares()
    }

    /// Has a worker carry out an order, after which `left` more are to come.
    ///
    /// It fails only when no worker can be started.
    pub(super) fn carry_out(&self, mut order: Order, left: usize) -> Result<Reply> {
        let (mut shares, mut may_be_lost) = (1, true);
        loop {
            let held = self.budget.take(shares);
            order.memory = Some(held.bytes());
            // The last files take the cores that fall idle.
            let is_among_last = left < self.width();
            order.threads =
                if is_among_last { self.cores } else { self.cores * shares / self.width() };
            let can_grow = shares < self.width();
            match self.ask(&order)? {
                Ok(reply) if !(reply.needs_memory && can_grow) => return Ok(reply),
                // The system kills a process when memory runs out, and so may a person.
                Err(ending) if !std::mem::take(&mut may_be_lost) => {
                    let cause = format!("its worker process ended twice ({ending})");
                    return Ok(Reply::failed(&order, Failure::crash(order.input.path(), &cause)));
                }
                _ => (shares, order.spare) = (self.width().min(shares * GROWTH), None),
            }
        }
    }

    /// The reply, or how the worker ended without one.
    fn ask(&self, order: &Order) -> Result<Result<Reply, String>> {
        let idle = lock(&self.idle).pop();
        let mut worker = idle.map_or_else(|| self.start(), Ok)?;
        let mut line = String::new();
        let answered = write_line(&mut worker.orders, order)
            .and_then(|()| worker.replies.read_line(&mut line))
            .and_then(|_| Ok(serde_json::from_str::<Reply>(&line)?));
        if answered.as_ref().is_ok_and(|reply| !reply.is_last) {
            lock(&self.idle).push(worker);
            return Ok(answered.map_err(|error| error.to_string()));
        }
        let child = lock(&self.children).as_mut().ok_or_else(stopped)?.remove(&worker.id);
        drop(worker);
        let ending = child.and_then(|mut child| child.wait().ok());
        Ok(answered.map_err(|error| ending.map_or(error.to_string(), |end| end.to_string())))
    }

    fn start(&self) -> Result<Worker> {
        let cannot_start = |error: io::Error| Error::from(error).within("cannot start a worker");
        let (program, words) = self.launcher.split_first().ok_or(Error::usage("no program"))?;
        let mut command = Command::new(program);
        command.args(words).args(["worker", "--threads=1"]);
        // Ctrl-C is for the batch, which then ends its workers.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut children = lock(&self.children);
        let children = children.as_mut().ok_or_else(stopped)?;
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().map_err(cannot_start)?;
        let (id, pipes) = (child.id(), child.stdin.take().zip(child.stdout.take()));
        children.insert(id, child);
        let (orders, replies) = pipes.ok_or(cannot_start(io::ErrorKind::NotConnected.into()))?;
        Ok(Worker { id, orders, replies: BufReader::new(replies) })
    }

    /// Ends every worker, and starts no more.
    pub(super) fn stop(&self) {
        let mut children = lock(&self.children);
        for mut child in children.take().unwrap_or_default().into_values() {
            // One that has ended already needs neither.
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}

pub(super) fn stopped() -> Error {
    Error::new(ErrorKind::Cancelled, "the batch was stopped")
}
