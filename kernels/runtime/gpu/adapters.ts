interface AdapterDescription {
  detail: string;
  /** Whether the processor stands in for a GPU. */
  emulated: boolean;
}

const SOFTWARE = /swiftshader|llvmpipe|lavapipe|softpipe|software|basic render/i;

/** Older browsers give no information. */
export function describeAdapter(info: Partial<GPUAdapterInfo> | undefined): AdapterDescription {
  const { vendor, architecture, description, isFallbackAdapter } = info ?? {};
  const detail = description || [vendor, architecture].filter(Boolean).join(" ") || "a WebGPU adapter";
  return { detail, emulated: isFallbackAdapter === true || SOFTWARE.test(`${architecture} ${description}`) };
}

export function describeRenderer(gl: WebGL2RenderingContext): AdapterDescription {
  const names = gl.getExtension("WEBGL_debug_renderer_info");
  const detail = String(gl.getParameter(names ? names.UNMASKED_RENDERER_WEBGL : gl.RENDERER));
  return { detail, emulated: SOFTWARE.test(detail) };
}
