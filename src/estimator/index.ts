export type { Label, Labels, PredictionType } from "./labels.js";
