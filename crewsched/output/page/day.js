import { byId } from "./dom.js";
import { blocksOf, dutyOf } from "./schedule.js";

export const data = JSON.parse(byId("data").textContent);
export const duties = data.duties.map((row) => dutyOf(row, data));
export const blocks = blocksOf(duties.flatMap((duty) => duty.events));
