//! A large lexicon under a hierarchy of templates.

/// How many templates inherit directly from each.
const FAN_OUT: usize = 4;

/// Each template adds a feature to its parent's, and one in ten also overrides an inherited one.
pub fn lexicon(entries: usize, templates: usize) -> String {
    let mut text = "Let T0 be <cat> = V <head agr> = <subject agr> <head form> = finite <head aux> = no.\n".to_owned();
    for number in 1..templates {
        let parent = (number - 1) / FAN_OUT;
        let depth = (number * (FAN_OUT - 1) + 1).ilog(FAN_OUT);
        let exception = if number % 10 == 0 { format!(" !<head form> = form{}", number % 7) } else { String::new() };
        text += &format!("Let T{number} be T{parent} <class level{depth}> = c{number}{exception}.\n");
    }
    text.extend((0..entries).map(|number| lexicon_entry(number, templates, "sense") + "\n"));
    text
}

/// An entry names a template and gives two values of its own. One in twenty has an exception too.
pub fn lexicon_entry(number: usize, templates: usize, sense: &str) -> String {
    // Multiplying by a prime scatters the entries over the templates.
    let template = number * 7919 % templates;
    let person = 1 + number % 3;
    let exception = if number % 20 == 19 { " !<head aux> = yes" } else { "" };
    format!("Word w{number}: T{template} <sense> = {sense}{number} <head agr person> = {person}{exception}.")
}
