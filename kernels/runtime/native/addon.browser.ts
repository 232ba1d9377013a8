import type { AddonStatus } from "./addon.js";

export function addonStatus(): AddonStatus {
  return {};
}
