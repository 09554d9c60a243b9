//! The end of every way to draw.

use std::path::Path;

use super::{Failure, Outcome, Status, write_file};
use crate::language::source::Diagnostic;
use crate::views::draw::DrawError;

/// Writes a picture, or says why there is none. Reaching a limit is not bad input.
pub(super) fn write_picture(output: &Path, picture: Result<Vec<u8>, DrawError>) -> Outcome {
    match picture {
        Ok(bytes) => write_file(output, &bytes).map(|()| Status::Success),
        Err(error @ DrawError::Exhausted(_)) => {
            Failure::from(Diagnostic::new(error.to_string())).report();
            Ok(Status::Unknown)
        }
        Err(error) => Err(Diagnostic::new(error.to_string()).into()),
    }
}
