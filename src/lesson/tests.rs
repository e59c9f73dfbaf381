//! Lessons, as a user of the line front end meets them.
