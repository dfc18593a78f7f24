//! Finished marks, kept so that an interrupted grading redoes none of them.

use std::path::PathBuf;
use std::sync::Mutex;
use std::{fs, io};

use routelab_text::output::write_atomically;

use crate::report::SubmissionReport;

/// A folder of marks, each named by a digest of all that it depends on.
#[derive(Debug)]
pub struct SavedMarks {
    folder: Option<PathBuf>,
    used: Mutex<Vec<PathBuf>>,
}

impl SavedMarks {
    /// Marks kept in `folder`, which is made if need be.
    pub fn in_folder(folder: PathBuf) -> io::Result<Self> {
        fs::create_dir_all(&folder)?;
        tempfile::tempfile_in(&folder)?;
        Ok(Self { folder: Some(folder), ..Self::nowhere() })
    }

    /// Keeps nothing.
    pub fn nowhere() -> Self {
        Self { folder: None, used: Mutex::default() }
    }

    /// Deletes this grading's marks, once its reports are safe.
    pub fn discard(self) {
        for path in self.used.into_inner().unwrap_or_default() {
            let _ = fs::remove_file(path);
        }
        let _ = self.folder.map(fs::remove_dir);
    }

    /// The mark saved under `key`, or else the one that `grade` gives; and whether it was saved.
    pub(super) fn get_or(
        &self,
        key: &str,
        grade: impl FnOnce() -> io::Result<SubmissionReport>,
    ) -> io::Result<(SubmissionReport, bool)> {
        let Some(path) = self.folder.as_ref().map(|folder| folder.join(format!("{key}.json")))
        else {
            return Ok((grade()?, false));
        };
        if let Ok(mut used) = self.used.lock() {
            used.push(path.clone());
        }
        if let Some(report) =
            fs::read(&path).ok().and_then(|text| serde_json::from_slice(&text).ok())
        {
            return Ok((report, true));
        }
        let report = grade()?;
        // Another grading may have finished meanwhile, and removed the folder.
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        write_atomically(&path, &serde_json::to_vec(&report)?)?;
        Ok((report, false))
    }
}
