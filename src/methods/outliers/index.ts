export { fitOutliers, type OutlierMethod, type OutlierOptions, type OutlierParameters, Outliers } from "./outliers.js";
