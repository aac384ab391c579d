"""A company's private certificate authority, and a server that it vouches for."""

import ssl
import subprocess


def private_tls(folder):
    """The server's context. The authority is in ca.pem and, like many, states no key usage."""
    (folder / "extensions").write_text("subjectAltName=IP:127.0.0.1", "ascii")
    for command in (
        "req -x509 -newkey rsa:2048 -nodes -subj /CN=authority -keyout ca.key -out ca.pem",
        "req -newkey rsa:2048 -nodes -subj /CN=test -keyout key.pem -out request.pem",
        "x509 -req -in request.pem -CA ca.pem -CAkey ca.key -set_serial 1 -extfile extensions"
        " -out certificate.pem",
    ):
        subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(folder / "certificate.pem", folder / "key.pem")
    return tls
