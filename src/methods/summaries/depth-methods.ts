/** Modified band depth, modified hypograph index, Fraiman-Muniz depth, or functional spatial depth. */
export type DepthMethod = "mbd" | "mhi" | "fm" | "fsd";

export const DEPTH_METHODS = ["mbd", "mhi", "fm", "fsd"] as const;
