//! Saves finished marks on disk, so that an interrupted grading can resume.

use std::path::PathBuf;
use std::sync::Mutex;
use std::{fs, io};

use routelab_text::output::write_atomically;

use crate::report::SubmissionReport;

/// A folder of saved marks. Each file is named by a hash of all the inputs of its mark.
#[derive(Debug)]
pub struct SavedMarks {
    folder: Option<PathBuf>,
    /// The files that this grading has read or written.
    used: Mutex<Vec<PathBuf>>,
}

impl SavedMarks {
    /// Saves marks in `folder`. Creates the folder if necessary, and checks that it is writable.
    pub fn in_folder(folder: PathBuf) -> io::Result<Self> {
        fs::create_dir_all(&folder)?;
        tempfile::tempfile_in(&folder)?;
        Ok(Self { folder: Some(folder), ..Self::nowhere() })
    }

    /// Returns a store that saves no marks.
    pub fn nowhere() -> Self {
        Self { folder: None, used: Mutex::default() }
    }

    /// Deletes this grading's saved marks. Call it after the reports have been written. The folder
    /// stays if `is_shared`, because another grading may be using it.
    pub fn discard(self, is_shared: bool) {
        for path in self.used.into_inner().unwrap_or_default() {
            let _ = fs::remove_file(path);
        }
        let _ = self.folder.filter(|_| !is_shared).map(fs::remove_dir);
    }

    /// Loads the mark saved under `key`, or else calls `grade` and saves the result. The flag is
    /// true if the mark was loaded.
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
        // The folder may have been removed meanwhile.
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        write_atomically(&path, &serde_json::to_vec(&report)?)?;
        Ok((report, false))
    }
}
