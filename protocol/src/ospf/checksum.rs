//! The Internet checksum of IP headers and OSPF packets, and the Fletcher checksum of link-state
//! advertisements. Each function treats its `parts` as one concatenated sequence of bytes.

/// The Internet checksum (RFC 1071). Only the last part may have an odd length. The result is 0 if
/// the data already contains its correct checksum.
pub(super) fn internet(parts: &[&[u8]]) -> u16 {
    let mut sum = 0u64;
    for part in parts {
        // Adding 32 bits at a time is faster, and gives the same result once the carries are
        // folded.
        let (pairs, rest) = part.as_chunks();
        sum += pairs.iter().map(|&pair| u64::from(u32::from_be_bytes(pair))).sum::<u64>();
        let (words, odd) = rest.as_chunks();
        sum += words.iter().map(|&word| u64::from(u16::from_be_bytes(word))).sum::<u64>();
        sum += odd.first().map_or(0, |&to_checksum_byte| u64::from(to_checksum_byte) << 8);
    }
    while sum > 0xffff {
        sum = (sum & 0xffff) + (sum >> 16);
    }
    !(sum as u16)
}

/// The two running sums of the Fletcher checksum, modulo 255. Both are 0 if the data already
/// contains its correct checksum.
pub(super) fn fletcher_sums(parts: &[&[u8]]) -> (i64, i64) {
    let (mut plain, mut weighted) = (0, 0);
    for part in parts {
        for &to_checksum_byte in *part {
            plain += i64::from(to_checksum_byte);
            weighted += plain;
        }
    }
    (plain % 255, weighted % 255)
}

/// Computes the Fletcher checksum (§12.1.7). The data must have two zero bytes at `offset`. Writing
/// the result there makes both running sums 0.
pub(super) fn fletcher(parts: &[&[u8]], offset: usize) -> u16 {
    let (plain, weighted) = fletcher_sums(parts);
    let bytes_after_offset = parts.iter().map(|part| part.len()).sum::<usize>() - offset - 1;
    // 255 equals 0 modulo 255. A checksum byte uses 255, and is never 0.
    let to_checksum_byte = |value: i64| ((value - 1).rem_euclid(255) + 1) as u8;
    let first = bytes_after_offset as i64 * plain - weighted;
    u16::from_be_bytes([to_checksum_byte(first), to_checksum_byte(-plain - first)])
}
