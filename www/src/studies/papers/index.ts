import { admm } from "./admm.ts";
import { kappa } from "./kappa.ts";
import { misalignment } from "./misalignment.ts";
import { nusqs } from "./nusqs.ts";
import { quasiNewton } from "./quasi-newton.ts";
import { tv } from "./tv.ts";

export const STUDIES = [quasiNewton, kappa, misalignment, nusqs, admm, tv];
