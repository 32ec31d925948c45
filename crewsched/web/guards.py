"""Who may ask, and what a page may do."""

import hmac

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.requests import cookie_parser
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

UPLOADS, LARGEST_UPLOAD_MB, LARGEST_REQUEST_MB = "/api/uploads/", 500, 2
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}
# A report has its script within it, and may come from anyone. So it gets no origin, and with that no cookie.
REPORT_POLICY = (
    "sandbox allow-scripts allow-modals allow-forms; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


class Guards:
    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app, self.token = app, token
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}
        self.cookie = f"crewsched-{port}"  # A browser sends one host's cookies to all its ports.

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send) if scope["type"] == "lifespan" else None
        headers = Headers(scope=scope)
        in_address = self._is_token(QueryParams(scope["query_string"]).get("token", ""))

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                own = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    own.setdefault(name, value)
                if in_address and not refusal:
                    own.append("Set-Cookie", f"{self.cookie}={self.token}; HttpOnly; SameSite=Lax; Path=/")
            await send(message)

        refusal = self._refusal(scope, headers, in_address)
        await (_answer(scope, *refusal) if refusal else self.app)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope, headers: Headers, in_address: bool) -> tuple[int, str] | None:
        if (host := headers.get("host", "").lower()) not in self.hosts:
            return 403, "The workbench answers only at the address that it printed."
        is_elsewhere = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        follows_a_link = scope["method"] == "GET" and headers.get("sec-fetch-mode") == "navigate"
        if headers.get("origin", f"http://{host}") != f"http://{host}" or (is_elsewhere and not follows_a_link):
            return 403, "The workbench takes no requests from other sites."
        bearer = headers.get("authorization", "").removeprefix("Bearer ")
        if not (in_address or self._is_token(bearer) or self._is_token(self._cookie_in(headers))):
            return 401, "Open the whole address that `crewsched serve` printed. It has a new token at each start."
        if "transfer-encoding" in headers:
            return 411, "A request must give its length."
        limit = LARGEST_UPLOAD_MB if scope["path"].startswith(UPLOADS) else LARGEST_REQUEST_MB
        if int(headers.get("content-length", 0)) > limit * 10**6:
            return (
                413,
                f"That is over the limit of {limit} MB. Put a larger file in the folder, and use the command line.",
            )
        return None

    def _is_token(self, text: str) -> bool:
        return hmac.compare_digest(text.encode(errors="replace"), self.token.encode())

    def _cookie_in(self, headers: Headers) -> str:
        return cookie_parser(headers.get("cookie", "")).get(self.cookie, "")


def _answer(scope: Scope, status: int, message: str) -> Response:
    is_for_a_script = scope["path"].startswith("/api/")
    return JSONResponse({"error": message}, status) if is_for_a_script else PlainTextResponse(message, status)
