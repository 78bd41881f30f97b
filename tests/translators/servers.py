"""Loopback stand-ins for translation services. They translate word for word."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import cbor2


class Service:
    def __init__(self, lexicon):
        self.words = {"en": lexicon, "xx": {f: e for e, f in lexicon.items()}}
        self.translated = []  # (language, text), for every text that would be billed
        self.faults = []  # (status, code) for the next requests
        self.fails_after = None  # this many texts
        self.key = None
        self.batch_limit = 30

    def translate(self, language, text):
        self.translated.append((language, text))
        return " ".join(self.words[language].get(word, word) for word in text.split())

    def fault(self):
        if self.fails_after is not None and len(self.translated) >= self.fails_after:
            return 403, "AccessDeniedException"
        return self.faults.pop(0) if self.faults else None

    def amazon(self, request):
        if fault := self.fault():
            return fault[0], {"__type": fault[1], "message": "refused"}
        if len(request["Text"].encode()) > 10_000:
            return 400, {"__type": "TextSizeLimitExceededException"}
        languages = {name: request[name] for name in ("SourceLanguageCode", "TargetLanguageCode")}
        return 200, {
            "TranslatedText": self.translate(request["SourceLanguageCode"], request["Text"]),
            **languages,
        }

    def libretranslate(self, request):
        if fault := self.fault():
            return fault[0], {"error": fault[1]}
        if request.get("api_key") != self.key:
            return 403, {"error": f"Invalid API key {request.get('api_key')}"}
        if len(request["q"]) > self.batch_limit:
            return 400, {"error": "Invalid request: request exceeds text limit"}
        return 200, {
            "translatedText": [self.translate(request["source"], text) for text in request["q"]]
        }


@contextmanager
def serving(lexicon):
    service = Service(lexicon)
    lock = threading.Lock()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            kind = self.headers["Content-Type"]
            is_cbor = "cbor" in kind
            body = self.rfile.read(int(self.headers["Content-Length"]))
            answer = service.libretranslate if self.path == "/translate" else service.amazon
            with lock:
                status, reply = answer(cbor2.loads(body) if is_cbor else json.loads(body))
            data = cbor2.dumps(reply) if is_cbor else json.dumps(reply).encode()
            self.send_response(status)
            self.send_header("Content-Type", kind)
            self.send_header("Content-Length", str(len(data)))
            self.send_header("smithy-protocol", "rpc-v2-cbor")
            self.end_headers()
            self.wfile.write(data)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        service.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield service
        finally:
            server.shutdown()
