// Times are seconds since 1970, and are shown in the site's time zone whatever the browser's is.

const DAY = 86400;

export const seconds = (instant) => Date.parse(instant) / 1000;
export const instant = (time) => new Date(time * 1000).toISOString();

export function duration(length) {
  const whole = Math.max(0, Math.round(length));
  if (whole < 90) return `${whole} s`;
  const minutes = Math.round(whole / 60);
  return minutes < 120 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export class Zone {
  #offsets = new Map();

  constructor(name) {
    const fields = { year: "numeric", month: "numeric", day: "numeric", hour: "numeric", minute: "numeric" };
    try {
      this.format = new Intl.DateTimeFormat("en-GB", { timeZone: name, hourCycle: "h23", ...fields });
      this.name = name;
    } catch {
      return new Zone("UTC"); // the browser's list of zones is older than the site's
    }
  }

  // Clocks change only on a quarter of an hour, and asking the browser is slow.
  offset(time) {
    const quarter = Math.floor(time / 900) * 900;
    if (!this.#offsets.has(quarter)) {
      const at = Object.fromEntries(this.format.formatToParts(quarter * 1000).map(({ type, value }) => [type, +value]));
      this.#offsets.set(quarter, Date.UTC(at.year, at.month - 1, at.day, at.hour, at.minute) / 1000 - quarter);
    }
    return this.#offsets.get(quarter);
  }

  #local = (time) => instant(time + this.offset(time));
  day = (time) => this.#local(time).slice(0, 10);
  minute = (time) => this.#local(time).slice(11, 16);
  second = (time) => this.#local(time).slice(11, 19);

  date(time) {
    const format = { timeZone: "UTC", weekday: "short", day: "numeric", month: "short" };
    return new Date(this.#local(time)).toLocaleDateString("en-GB", format);
  }

  // With its date, unless that is today's.
  when(time, now, clock = this.minute) {
    return this.day(time) === this.day(now) ? clock(time) : `${this.date(time)} ${clock(time)}`;
  }

  // The first instant at which the site's clocks show a date and time; null if they skip it.
  parse(text) {
    const shown = seconds(`${text}Z`);
    const candidates = [shown - this.offset(shown - DAY), shown - this.offset(shown + DAY)];
    return candidates.find((time) => time + this.offset(time) === shown) ?? null;
  }
}
