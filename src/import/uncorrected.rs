//! What a reconstruction of given data leaves uncorrected.

/// Which effects nothing that was given allows for.
#[derive(Debug, Default, Clone, Copy)]
pub struct Uncorrected {
    pub attenuation: bool,
    pub scatter: bool,
    pub randoms: bool,
    pub normalisation: bool,
}

impl Uncorrected {
    pub fn notice(self, has_attenuation_map: bool) -> Option<String> {
        let effects = [
            (self.attenuation && !has_attenuation_map, "attenuation", "an attenuation map"),
            (self.scatter, "scatter", "a background"),
            (self.randoms, "randoms", "delayed events"),
            (self.normalisation, "detector efficiencies", "a normalisation"),
        ];
        let (names, mends): (Vec<_>, Vec<_>) =
            effects.into_iter().filter(|effect| effect.0).map(|(_, name, mend)| (name, mend)).unzip();
        let listed = |items: &[&str], last_word: &str| match items {
            [] | [_] => items.concat(),
            [most @ .., last] => format!("{} {last_word} {last}", most.join(", ")),
        };
        (!names.is_empty()).then(|| {
            format!(
                "Not corrected for {}, unless the files already are. For an image whose values can be trusted, \
                 add {}.",
                listed(&names, "or"),
                listed(&mends, "and")
            )
        })
    }
}
