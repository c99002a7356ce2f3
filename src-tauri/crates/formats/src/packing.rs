//! Internal: how files go into the zips that we write.

use holdmark_objects::Timestamp;
use zip::CompressionMethod;
use zip::write::SimpleFileOptions;

/// Without compression, so that no file can make the zip exceed the limit on inflation.
pub fn stored_at(time: Timestamp) -> SimpleFileOptions {
    let time = jiff::tz::Offset::UTC.to_datetime(time);
    let [month, day, hour, minute, second] =
        [time.month(), time.day(), time.hour(), time.minute(), time.second()].map(i8::cast_unsigned);
    let time = zip::DateTime::from_date_and_time(time.year().cast_unsigned(), month, day, hour, minute, second);
    SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .last_modified_time(time.unwrap_or_default())
}
