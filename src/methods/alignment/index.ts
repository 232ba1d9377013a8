export { align, invert } from "./align.js";
export {
  fitRegistration,
  Registration,
  type RegistrationMethod,
  type RegistrationOptions,
  type RegistrationParameters,
  type TransformOptions,
} from "./registration.js";
