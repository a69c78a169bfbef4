import { DateTime, Duration, Interval } from 'luxon';

const start = DateTime.fromISO('2024-03-30T12:00', { zone: 'Europe/Berlin', locale: 'en-GB' });
const end = start.plus({ months: 1, hours: 5 });
console.log(end.toISO(), end.setZone('Asia/Tokyo').toFormat('DDDD T'), end.diff(start, ['days', 'hours']).toObject());
console.log(
  Interval.fromDateTimes(start, end).splitBy({ weeks: 2 }).map(String),
  Duration.fromISO('PT90M').rescale().toISO(),
);
console.log(DateTime.fromFormat('31 02 2024', 'dd MM yyyy').invalidReason, start.endOf('quarter').weekNumber);
