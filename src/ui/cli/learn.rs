//! `patr learn`.

use super::{Invocation, Outcome, has_screen};
use crate::lesson::{self, BUILTIN, Course, Lesson};
use crate::render::Block;
use crate::workspace::{Answer, Workspace};

#[derive(clap::Subcommand)]
pub enum Learn {
    /// Take a lesson, or play a file as a talk
    #[command(after_help = "\
Examples:
  patr learn --list
  patr learn unification --check

Without a name it starts the first lesson. Away from a terminal it prints the
lesson as a handout. In the workbench, `record FILE` writes a file to play.")]
    Learn {
        /// The name or number of a built-in lesson, or a file
        #[arg(value_name = "NAME | FILE", value_hint = clap::ValueHint::FilePath)]
        lesson: Option<String>,
        /// Name the built-in lessons
        #[arg(long, conflicts_with_all = ["lesson", "check"])]
        list: bool,
        /// Play every page unseen, with the model answers, and report what fails
        #[arg(long, requires = "lesson")]
        check: bool,
    },
}

impl Invocation {
    pub(super) fn learn(&mut self, Learn::Learn { lesson, list, check }: Learn) -> Outcome {
        if list {
            self.output.block(&lesson::contents())?;
            return Ok(Answer::Yes);
        }
        let lesson = Lesson::find(lesson.as_deref().unwrap_or(BUILTIN[0].0), self.workspace.settings())?;
        if check {
            let size = lesson.rehearse(&self.workspace)?;
            self.output.block(&Block::plain(&format!("No errors in {size}.")))?;
            return Ok(Answer::Yes);
        }
        if !has_screen() {
            let (handout, answer) = lesson.handout(&self.workspace);
            self.output.block(&handout)?;
            return Ok(answer);
        }
        // The first sample is what there is to come back to.
        let mut workspace = Workspace::new(self.workspace.settings().clone());
        crate::ui::tui::greet(&mut workspace, &[])?;
        let mut course = Course::new(workspace);
        let first_page = course.start_lesson(lesson);
        crate::ui::tui::run(course, first_page)?;
        Ok(Answer::Yes)
    }
}
