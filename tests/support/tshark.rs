//! Wireshark's opinion of a capture.

use super::Scratch;

const STRICT: [&str; 5] = ["-n", "-o", "ip.check_checksum:TRUE", "-o", "tcp.check_checksum:TRUE"];

impl Scratch {
    /// What tshark prints of the capture `file`, with every checksum checked.
    #[track_caller]
    pub fn tshark(&self, file: &str, arguments: &[&str]) -> String {
        self.execute("tshark", &[&STRICT[..], &["-r", file], arguments].concat()).exits(0).stdout
    }

    /// For each frame these fields, of which tshark must find none malformed or worth a warning.
    #[track_caller]
    pub fn sound_frames<const N: usize>(&self, file: &str, fields: [&str; N]) -> Vec<[String; N]> {
        const WARNING: u32 = 0x0060_0000;
        let all = ["_ws.expert.severity", "_ws.malformed", "_ws.expert.message"].into_iter();
        let mut arguments = vec!["-T", "fields"];
        arguments.extend(all.chain(fields).flat_map(|field| ["-e", field]));
        let frame = |(number, line): (u32, &str)| {
            let cells: Vec<_> = line.split('\t').map(str::to_owned).collect();
            let severities =
                cells[0].split_terminator(',').map(|number| number.parse::<u32>().unwrap());
            let is_sound = severities.max() < Some(WARNING) && cells[1].is_empty();
            assert!(is_sound, "frame {number} of {file}: {line}");
            cells[3..].to_vec().try_into().unwrap()
        };
        (1..).zip(self.tshark(file, &arguments).lines()).map(frame).collect()
    }
}
