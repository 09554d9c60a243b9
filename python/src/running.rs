//! Calling the library: errors become exceptions, and long work lets go of the interpreter.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use aff::{Cancellation, ErrorKind};
use pyo3::prelude::*;

pyo3::import_exception!(aff._errors, InputError);
pyo3::import_exception!(aff._errors, RejectedError);
pyo3::import_exception!(aff._errors, LimitError);
pyo3::import_exception!(aff._errors, InternalError);

/// How often Python's signal handlers get to run during a search.
const POLL: Duration = Duration::from_millis(20);
/// How long the caller stays awake. Waking an idle core can take longer than a small goal.
const SPIN: Duration = Duration::from_millis(1);
/// With this much, the library need not map a stack of its own.
const STACK: usize = 12 << 20;

/// An exception, which `?` makes from an error of aff or of Python.
pub struct Raised(PyErr);

pub type Outcome<T> = Result<T, Raised>;

impl From<PyErr> for Raised {
    fn from(error: PyErr) -> Raised {
        Raised(error)
    }
}

impl From<Raised> for PyErr {
    fn from(raised: Raised) -> PyErr {
        raised.0
    }
}

impl From<aff::Error> for Raised {
    fn from(error: aff::Error) -> Raised {
        let message = match error.advice() {
            _ if error.has_place() => error.report().trim().to_owned(),
            Some(advice) => format!("{error}\nhelp: {advice}"),
            None => error.to_string(),
        };
        Raised(match error.kind() {
            ErrorKind::Input | ErrorKind::Model => InputError::new_err(message),
            ErrorKind::Rejected => RejectedError::new_err(message),
            ErrorKind::Limit => LimitError::new_err(message),
            _ => InternalError::new_err(message),
        })
    }
}

pub fn invalid(message: String) -> Raised {
    Raised(InputError::new_err(message))
}

/// Runs `work` with the interpreter's lock released, until it ends or a signal handler raises, as that of Ctrl-C does.
///
/// The handlers must run on the calling thread and on its own stack, so it is the work that moves to another.
pub fn interruptibly<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T, aff::Error> + Send) -> Outcome<T> {
    let (stop, (sender, receiver)) = (&Cancellation::default(), mpsc::channel());
    py.detach(move || {
        thread::scope(|scope| {
            let builder = thread::Builder::new().stack_size(STACK);
            let worker =
                builder.spawn_scoped(scope, move || _ = sender.send(stop.watched(work))).map_err(PyErr::from)?;
            let start = Instant::now();
            while !worker.is_finished() && start.elapsed() < SPIN {
                thread::yield_now();
            }
            loop {
                match receiver.recv_timeout(POLL) {
                    Ok(result) => return Ok(result?),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::try_attach(|py| py.check_signals()).transpose().inspect_err(|_| stop.cancel())?;
                    }
                    Err(RecvTimeoutError::Disconnected) => {
                        let _ = worker.join();
                        return Err(InternalError::new_err("aff has panicked; standard error says where").into());
                    }
                }
            }
        })
    })
}
