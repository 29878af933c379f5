import { type NextFetchEvent, type NextProxy, type NextRequest, NextResponse } from "next/server";

export type AppProxy = (request: NextRequest, event: NextFetchEvent) => Promise<NextResponse>;

/** Runs `inner`, if any, and makes sure that changes to the request's headers reach the render. */
export async function forward(
  request: NextRequest,
  event: NextFetchEvent,
  inner?: NextProxy,
): Promise<NextResponse> {
  const result = await inner?.(request, event);
  const passOn = (): NextResponse => NextResponse.next({ request: { headers: request.headers } });
  if (!result) return passOn();

  const response = result instanceof NextResponse ? result : new NextResponse(result.body, result);
  const { headers } = response;
  const continues = headers.has("x-middleware-next") || headers.has("x-middleware-rewrite");
  // A plain `NextResponse.next()` or `.rewrite()` would render with the old cookie.
  if (continues && !headers.has("x-middleware-override-headers")) {
    for (const [name, value] of passOn().headers) if (name !== "x-middleware-next") headers.set(name, value);
  }
  return response;
}
