//! The Gregorian calendar, without time zones or leap seconds.

pub(crate) const DAY: f64 = 86_400.0;

pub(crate) const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

/// A day. `month` and `day` count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Date {
    pub year: i64,
    pub month: i64,
    pub day: i64,
}

/// The days in 400 years, and from 1 March of the year 0 to the start of 1970.
const ERA: i64 = 146_097;
const EPOCH: i64 = 719_468;

impl Date {
    /// The day in which a time falls, given in seconds since the start of 1970.
    pub fn at(seconds: f64) -> Self {
        // Years start in March here, which puts the leap day last.
        let days = (seconds / DAY).floor().clamp(-1e12, 1e12) as i64 + EPOCH;
        let in_era = days.rem_euclid(ERA);
        let year = (in_era - in_era / 1460 + in_era / 36_524 - in_era / (ERA - 1)) / 365;
        let in_year = in_era - (365 * year + year / 4 - year / 100);
        let month = (5 * in_year + 2) / 153;
        Self {
            year: days.div_euclid(ERA) * 400 + year + i64::from(month >= 10),
            month: (month + 2) % 12 + 1,
            day: in_year - (153 * month + 2) / 5 + 1,
        }
    }

    /// The seconds from the start of 1970 to the start of this day.
    pub fn seconds(self) -> f64 {
        let year = self.year - i64::from(self.month <= 2);
        let (in_era, in_year) = (year.rem_euclid(400), (153 * ((self.month + 9) % 12) + 2) / 5 + self.day - 1);
        (year.div_euclid(400) * ERA + 365 * in_era + in_era / 4 - in_era / 100 + in_year - EPOCH) as f64 * DAY
    }

    pub fn exists(self) -> bool {
        (1..=12).contains(&self.month) && self.day >= 1 && (self.day <= 28 || Self::at(self.seconds()) == self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_agree_with_counting_them() {
        let mut seconds = -2_208_988_800.0;
        for year in 1900..2101 {
            let leap = i64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
            for (month, length) in (1..).zip([31, 28 + leap, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) {
                for date in (1..=length).map(|day| Date { year, month, day }) {
                    assert_eq!((date.seconds(), Date::at(seconds + 5.0), date.exists()), (seconds, date, true));
                    seconds += DAY;
                }
                assert!(!Date { year, month, day: length + 1 }.exists());
            }
        }
    }
}
