//! Suggestions for a misspelt name.

/// The candidates that `name` is most likely a misspelling of: up to three at the least edit distance, ignoring case.
pub fn near_matches<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Vec<&'c str> {
    const MOST: usize = 3;
    /// Edit distance takes quadratic time, so very long names get no suggestion.
    const TOO_LONG: usize = 200;
    let length = name.chars().count();
    if length >= TOO_LONG {
        return Vec::new();
    }
    let lower = name.to_lowercase();
    // One edit for every three letters, but at least one unless that could replace the whole name.
    let tolerance = if length > 1 { (length / 3).clamp(1, 3) } else { 0 };
    let mut least = tolerance;
    let mut nearest = Vec::new();
    for candidate in candidates {
        if candidate == name || candidate.chars().count().abs_diff(length) > tolerance {
            continue;
        }
        let distance = strsim::osa_distance(&lower, &candidate.to_lowercase());
        if distance < least {
            least = distance;
            nearest.clear();
        }
        if distance == least {
            nearest.push(candidate);
        }
    }
    nearest.sort_unstable();
    nearest.dedup();
    nearest.truncate(MOST);
    nearest
}

pub fn did_you_mean<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<String> {
    let near: Vec<_> = near_matches(name, candidates).iter().map(|near| format!("`{near}`")).collect();
    (!near.is_empty()).then(|| format!("did you mean {}?", near.join(" or ")))
}
