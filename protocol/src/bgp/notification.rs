//! The NOTIFICATION message (§4.5). It is also the error type of the decoder.

use std::fmt;

/// A NOTIFICATION message, which gives the reason for closing a connection.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notification {
    /// The Error Code, which gives the type of the error.
    pub code: u8,
    /// The Error Subcode, which gives more detail. 0 means that there is no more detail.
    pub subcode: u8,
    /// The Data field. For some errors it holds the field that was wrong.
    pub data: Vec<u8>,
}

/// Defines the errors from a table. Each row gives a constant, its code and subcode, and its name.
macro_rules! errors {
    ($($constant:ident = $code:literal / $subcode:literal, $name:literal;)*) => {
        impl Notification {
            $(
                #[doc = concat!($code, "/", $subcode, ": ", $name, ".")]
                pub const $constant: (u8, u8) = ($code, $subcode);
            )*
        }

        const NAMES: &[((u8, u8), &str)] = &[$((($code, $subcode), $name)),*];
    };
}

// Error 2/7 is from RFC 5492, errors 5/1 to 5/3 are from RFC 6608, and error 6/2 is from RFC 4486.
errors! {
    BAD_HEADER = 1/0, "message header error";
    NOT_SYNCHRONIZED = 1/1, "connection not synchronized";
    BAD_LENGTH = 1/2, "bad message length";
    BAD_TYPE = 1/3, "bad message type";
    BAD_OPEN = 2/0, "OPEN message error";
    UNSUPPORTED_VERSION = 2/1, "unsupported version number";
    BAD_PEER_AS = 2/2, "bad peer AS";
    BAD_IDENTIFIER = 2/3, "bad BGP identifier";
    UNSUPPORTED_PARAMETER = 2/4, "unsupported optional parameter";
    UNACCEPTABLE_HOLD_TIME = 2/6, "unacceptable hold time";
    UNSUPPORTED_CAPABILITY = 2/7, "unsupported capability";
    BAD_UPDATE = 3/0, "UPDATE message error";
    MALFORMED_ATTRIBUTE_LIST = 3/1, "malformed attribute list";
    UNRECOGNIZED_WELL_KNOWN = 3/2, "unrecognized well-known attribute";
    MISSING_WELL_KNOWN = 3/3, "missing well-known attribute";
    ATTRIBUTE_FLAGS = 3/4, "attribute flags error";
    ATTRIBUTE_LENGTH = 3/5, "attribute length error";
    INVALID_ORIGIN = 3/6, "invalid ORIGIN attribute";
    INVALID_NEXT_HOP = 3/8, "invalid NEXT_HOP attribute";
    OPTIONAL_ATTRIBUTE = 3/9, "optional attribute error";
    INVALID_NETWORK = 3/10, "invalid network field";
    MALFORMED_AS_PATH = 3/11, "malformed AS_PATH";
    HOLD_TIMER_EXPIRED = 4/0, "hold timer expired";
    UNEXPECTED = 5/0, "finite state machine error";
    UNEXPECTED_IN_OPEN_SENT = 5/1, "unexpected message in OpenSent";
    UNEXPECTED_IN_OPEN_CONFIRM = 5/2, "unexpected message in OpenConfirm";
    UNEXPECTED_IN_ESTABLISHED = 5/3, "unexpected message in Established";
    CEASE = 6/0, "cease";
    SHUTDOWN = 6/2, "administrative shutdown";
}

impl Notification {
    /// Creates a notification with an empty Data field. `error` is a code and a subcode.
    pub fn new(error: (u8, u8)) -> Self {
        Self::with(error, &[])
    }

    /// Creates a notification with the given Data field.
    pub fn with((code, subcode): (u8, u8), data: &[u8]) -> Self {
        Self { code, subcode, data: data.to_vec() }
    }

    /// The code and the subcode, for comparison with the constants of this type.
    pub fn error(&self) -> (u8, u8) {
        (self.code, self.subcode)
    }

    /// The name of the error. If the subcode is unknown, this is the general name of the code.
    pub fn name(&self) -> &'static str {
        let name_of =
            |error| NAMES.iter().find(|(known, _)| *known == error).map(|(_, name)| *name);
        name_of(self.error()).or(name_of((self.code, 0))).unwrap_or("unknown error")
    }
}

impl fmt::Display for Notification {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{} {}", self.code, self.subcode, self.name())
    }
}
