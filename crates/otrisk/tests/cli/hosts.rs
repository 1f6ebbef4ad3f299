//! The engine's own hosts, and one that stops a job.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use otrisk_engine::{
    Context, Disk, Failure, Host, Memory, Outcome, Progress, Status, Wanted, plan,
};
use portfolio_data::{Frame, Values};

use crate::support::{assert_mentions, case};

#[test]
fn a_name_in_memory_is_the_same_after_a_dot_and_a_slash() {
    let frame = Frame::new(&[("loss", Values::Numbers(&[1.0]))]).unwrap();
    let host = Memory::new()
        .with("./a.csv", "1")
        .with_frame("b.csv", frame);
    assert!(host.read(Path::new("a.csv")).is_ok());
    assert!(host.frame(Path::new("./b.csv")).is_some());
}

/// Asks for a stop once the optimum is found, and only ties are left to settle.
#[derive(Default)]
struct Impatient(AtomicBool);

impl Host for Impatient {
    fn read(&self, path: &Path) -> Result<Arc<Vec<u8>>, Failure> {
        Disk.read(path)
    }

    fn has(&self, path: &Path) -> bool {
        Disk.has(path)
    }

    fn progress(&self, progress: &Progress) {
        let is_late = progress.stage == "spreading the trades";
        self.0.fetch_or(is_late, Ordering::Relaxed);
    }

    fn should_stop(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

#[test]
fn a_stop_in_the_last_steps_does_not_call_the_plan_unproved() {
    let context = Context::new(Impatient::default());
    let result = plan::run(&plan::Request::new(case("limits")), &context);
    let outcome = Outcome::new(&result, Wanted::Summary, &context);
    assert_eq!(outcome.status(), Status::Stopped);
    let message = outcome.failure().unwrap().to_string();
    assert_mentions(
        &message,
        &["interrupted in the last steps", "within the tolerance"],
    );
    assert_mentions(outcome.summary(), &["not the final answer"]);
    assert!(!outcome.summary().contains("not proved"));
}
