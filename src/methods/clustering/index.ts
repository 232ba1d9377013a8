export { Clustering } from "./clustering.js";
export { fitHierarchy, Hierarchy, type HierarchyOptions, type HierarchyParameters, type Linkage } from "./hierarchy.js";
export { fitKmeans, Kmeans, type KmeansOptions, type KmeansParameters } from "./kmeans.js";
export { fitKmedoids, Kmedoids, type KmedoidsOptions, type KmedoidsParameters } from "./kmedoids.js";
export { silhouette } from "./silhouette.js";
