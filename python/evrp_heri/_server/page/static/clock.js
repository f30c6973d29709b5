// Between the plan's minutes and the times of day, and the server's reasons in the page's words.

import { plan } from "./state.js";
import { capital } from "./words.js";

const two = (number) => String(number).padStart(2, "0");

export function minuteOf(day, time) {
  const [hour, minute] = time.split(":").map(Number);
  return plan.hours[24 * day + hour] + minute;
}

export function timeOf(minutes) {
  const whole = Math.round(minutes);
  const hour = Math.max(plan.hours.findLastIndex((start) => start <= whole), 0);
  const past = whole - plan.hours[hour];
  return `${two((hour + Math.floor(past / 60)) % 24)}:${two(past % 60)}`;
}

// The API counts routes from 0 and days from minute 0. An id in quotes stays as it is.
export function reworded(reason) {
  const parts = /"(?:[^"\\]|\\.)*"|routes\[(\d+)\]|\b(\d\d):(\d\d)\b(?:\s\+(\d+)d\b)?/g;
  const worded = (found, route, hour, minute, days = 0) => {
    if (route) return plan.routes[route]?.who ?? found;
    if (!hour) return found;
    const day = days - plan.firstDay;
    const time = timeOf(1440 * days + 60 * hour + Number(minute));
    return day === 0 ? time : `${time} ${day < 0 ? "the day before" : `on day ${day + 1}`}`;
  };
  const text = reason.replace(parts, worded);
  // It may begin with an id.
  return plan.ids.some((id) => text.startsWith(`${id} `)) ? text : capital(text);
}
