//! Serves one page to browsers on this computer.

use std::io::{self, Cursor};
use std::net::{Ipv4Addr, TcpListener};

use facetry_base::{Error, ErrorKind, Job, Limits, Report, Result};
use tiny_http::{Header, Method, Request, Response};

use crate::Page;

const HTML: &str = "text/html; charset=utf-8";
const TEXT: &str = "text/plain; charset=utf-8";
const PACK: &str = "application/octet-stream";

/// A server of one [`Page`] on the loopback address, under a path that cannot be guessed.
///
/// It reads no file: all that it can send is the page and its packs.
pub struct Server<'a> {
    page: Page<'a>,
    http: tiny_http::Server,
    port: u16,
    secret: String,
    limits: Limits,
    head: Vec<u8>,
    first_frame: Vec<u8>,
}

impl<'a> Server<'a> {
    /// Prepares the first frame, and listens. Port 0 stands for any free one.
    ///
    /// The page shows what `report` then holds.
    #[doc(hidden)]
    pub fn bind(page: Page<'a>, port: u16, job: &Job, report: &mut Report) -> Result<Self> {
        let first_frame = page.frame_pack(0, job, report)?;
        let head = page.head_pack(page.frame_count(), report)?;
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|error| {
            Error::new(ErrorKind::Io, format!("cannot listen on port {port}: {error}"))
                .with_hint("give another --port, or none to take any free one")
        })?;
        let port = listener.local_addr()?.port();
        let http = tiny_http::Server::from_listener(listener, None).map_err(io::Error::other)?;
        let mut random = [0; 16];
        getrandom::fill(&mut random).map_err(|error| io::Error::other(error.to_string()))?;
        let secret = format!("{:032x}", u128::from_le_bytes(random));
        Ok(Self { page, http, port, secret, limits: *job.limits(), head, first_frame })
    }

    /// The address to open.
    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.secret)
    }

    /// Answers requests until [`stop`](Self::stop) is called.
    pub fn run(&self) {
        // Answers are made on this thread, which may be the only one of its rayon pool. They are
        // sent from others, so that one tab's slow download does not hold up another's.
        for request in self.http.incoming_requests() {
            let response = self.answer(&request);
            // A browser that has gone away, or a system out of threads, leaves nothing to do.
            let _ = std::thread::Builder::new().spawn(|| request.respond(response));
        }
    }

    /// Makes [`run`](Self::run) return, from another thread.
    pub fn stop(&self) {
        self.http.unblock();
    }

    fn answer(&self, request: &Request) -> Response<Cursor<Vec<u8>>> {
        if !names_this_computer(request) {
            return respond(403, TEXT, "this server only answers to 127.0.0.1 and localhost");
        }
        if ![Method::Get, Method::Head].contains(request.method()) {
            return respond(405, TEXT, "this server only answers GET");
        }
        let path = request.url().split('?').next().and_then(|path| path.strip_prefix('/'));
        let path = path.and_then(|path| path.split_once('/'));
        let name = path.filter(|(secret, _)| self.is_secret(secret)).map(|(_, name)| name);
        let frame = name.and_then(|name| name.strip_prefix("frames/")?.parse::<usize>().ok());
        match (name, frame) {
            (Some(""), _) => {
                let (before, after) = self.page.frame_around_packs();
                respond(200, HTML, before + after)
            }
            (Some("head"), _) => respond(200, PACK, &self.head[..]),
            (_, Some(0)) => respond(200, PACK, &self.first_frame[..]),
            (_, Some(index)) if index < self.page.frame_count() => {
                match self.page.frame_pack(index, &Job::new(self.limits), &mut Report::new()) {
                    Ok(pack) => respond(200, PACK, pack),
                    Err(error) => respond(422, TEXT, error.to_string()),
                }
            }
            _ => respond(404, TEXT, "not found: open the whole address that facetry printed"),
        }
    }

    /// Takes the same time wherever the first difference lies.
    fn is_secret(&self, given: &str) -> bool {
        let differences = given.bytes().zip(self.secret.bytes()).fold(0, |all, (a, b)| all | a ^ b);
        given.len() == self.secret.len() && differences == 0
    }
}

/// Refuses a site that has pointed its own name at this computer. A tunnel may change the port.
fn names_this_computer(request: &Request) -> bool {
    let mut hosts = request.headers().iter().filter(|header| header.field.equiv("Host"));
    let (Some(host), None) = (hosts.next(), hosts.next()) else { return false };
    let (name, port) = host.value.as_str().split_once(':').unwrap_or((host.value.as_str(), "80"));
    (name == "127.0.0.1" || name.eq_ignore_ascii_case("localhost")) && port.parse::<u16>().is_ok()
}

fn respond(status: u16, media_type: &str, body: impl Into<Vec<u8>>) -> Response<Cursor<Vec<u8>>> {
    let headers = [
        ("Content-Type", media_type),
        ("Cache-Control", "no-store"),
        ("Cross-Origin-Resource-Policy", "same-origin"),
        ("Referrer-Policy", "no-referrer"),
        ("X-Content-Type-Options", "nosniff"),
    ];
    // Without chunks there is a length, which the progress bar needs.
    let response = Response::from_data(body).with_chunked_threshold(usize::MAX);
    let headers =
        headers.into_iter().filter_map(|(name, text)| Header::from_bytes(name, text).ok());
    headers.fold(response.with_status_code(status), Response::with_header)
}
