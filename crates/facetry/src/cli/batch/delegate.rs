//! Orders for the program that started this one, which has them carried out elsewhere.
//!
//! Each goes to standard output as `{"order": ...}`. Replies come on standard input in any order.

use std::collections::HashMap;
use std::io::{self, BufRead};
use std::sync::{Arc, Mutex, mpsc};

use facetry_base::lock;

use super::order::{Order, Reply, write_line};
use crate::{Error, ErrorKind, Result};

/// Who waits for each order's reply; `None` once no more replies can come.
type Waiting = Mutex<Option<HashMap<usize, mpsc::Sender<Reply>>>>;

pub(super) struct Delegate {
    waiting: Arc<Waiting>,
    pub(super) width: usize,
    /// For each file, since no machine holds them all.
    memory: Option<u64>,
}

impl Delegate {
    pub(super) fn start(width: usize, memory: Option<u64>) -> Self {
        let waiting: Arc<Waiting> = Arc::new(Some(HashMap::new()).into());
        let listener = waiting.clone();
        std::thread::spawn(move || {
            let lines = io::stdin().lock().lines();
            for reply in lines.map_while(|line| serde_json::from_str::<Reply>(&line.ok()?).ok()) {
                let asker = lock(&listener).as_mut().and_then(|all| all.remove(&reply.id));
                if let Some(asker) = asker {
                    // An asker waits until it has its reply.
                    let _ = asker.send(reply);
                }
            }
            lock(&listener).take();
        });
        Self { waiting, width, memory }
    }

    pub(super) fn carry_out(&self, mut order: Order) -> Result<Reply> {
        let gone = || Error::new(ErrorKind::Cancelled, "the cluster's client has stopped");
        let (sender, reply) = mpsc::channel();
        order.memory = self.memory;
        lock(&self.waiting).as_mut().ok_or_else(gone)?.insert(order.id, sender);
        write_line(io::stdout().lock(), &serde_json::json!({ "order": order })).or(Err(gone()))?;
        reply.recv().or(Err(gone()))
    }

    /// Gives up the replies that are still to come.
    pub(super) fn stop(&self) {
        lock(&self.waiting).take();
    }
}
