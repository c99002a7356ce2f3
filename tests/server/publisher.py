"""An RFC 8181 client that shares no code with the product, and can say what no real CA would."""

import base64
import datetime
import functools
import hashlib
import http.client
import ssl
import xml.etree.ElementTree as ET
from urllib.parse import urlsplit
from xml.sax.saxutils import quoteattr

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from cryptography.hazmat.primitives.serialization import Encoding

from protocol.der import der, fields, inside

NAMESPACE = "http://www.hactrn.net/uris/rpki/publication-spec/"
MEDIA_TYPE = "application/rpki-publication"
SHA256 = bytes.fromhex("300b0609608648016503040201")
RSA = bytes.fromhex("300d06092a864886f70d0101010500")
XML = bytes.fromhex("060b2a864886f70d010910011c")
PKCS = bytes.fromhex("06092a864886f70d01")


def now():
    return datetime.datetime.now(datetime.UTC).replace(microsecond=0)


def sha256(content):
    return hashlib.sha256(content).hexdigest()


@functools.cache
def key(label):
    return rsa.generate_private_key(65537, 2048)


class Identity:
    """Identities of one label have one key."""

    def __init__(self, label):
        self.key, self.ee_key = key(label), key("messages")
        self.name = x509.Name.from_rfc4514_string(f"CN={label}")
        self.start, self.end = now() - datetime.timedelta(days=1), now() + datetime.timedelta(days=1)
        self.authority = x509.AuthorityKeyIdentifier.from_issuer_public_key(self.key.public_key())
        self.certificate = self._issue(self.key, self.name, x509.BasicConstraints(True, None))
        self.ee = self._issue(self.ee_key, x509.Name.from_rfc4514_string("CN=messages"), self.authority)
        self.ee_id = x509.SubjectKeyIdentifier.from_public_key(self.ee_key.public_key()).digest
        crl = x509.CertificateRevocationListBuilder(self.name, self.start, self.end)
        crl = crl.add_extension(self.authority, False).add_extension(x509.CRLNumber(1), False)
        self.crl = crl.sign(self.key, hashes.SHA256()).public_bytes(Encoding.DER)

    def _issue(self, subject_key, name, extension):
        public = subject_key.public_key()
        builder = x509.CertificateBuilder(self.name, name, public, x509.random_serial_number(), self.start, self.end)
        builder = builder.add_extension(x509.SubjectKeyIdentifier.from_public_key(public), False)
        builder = builder.add_extension(extension, isinstance(extension, x509.BasicConstraints))
        return builder.sign(self.key, hashes.SHA256()).public_bytes(Encoding.DER)

    def request(self, handle):
        return (
            '<publisher_request xmlns="http://www.hactrn.net/uris/rpki/rpki-setup/" version="1" tag="t1" '
            f'publisher_handle="{handle}"><publisher_bpki_ta>{base64.b64encode(self.certificate).decode()}'
            "</publisher_bpki_ta></publisher_request>"
        )

    def sign(self, xml, at=None):
        content, at = xml.encode(), at or now()
        values = {3: XML, 5: der(0x17, f"{at:%y%m%d%H%M%S}Z".encode()), 4: der(4, hashlib.sha256(content).digest())}
        attributes = [der(0x30, PKCS, bytes([9, arc]), der(0x31, value)) for arc, value in values.items()]
        signature = self.ee_key.sign(der(0x31, *attributes), padding.PKCS1v15(), hashes.SHA256())
        version = der(2, b"\3")
        signer = der(0x30, version, der(0x80, self.ee_id), SHA256, der(0xA0, *attributes), RSA, der(4, signature))
        signed = der(
            0x30, version, der(0x31, SHA256), der(0x30, XML, der(0xA0, der(4, content))),
            der(0xA0, self.ee), der(0xA1, self.crl), der(0x31, signer),
        )  # fmt: skip
        return der(0x30, PKCS, b"\7\2", der(0xA0, signed))


def open_reply(body, server):
    """The XML of a reply, once it is shown to come from the holder of the certificate `server`."""
    _, _, encapsulated, certificates, _, signers = fields(fields(fields(body)[1])[0])
    content = inside(fields(fields(encapsulated)[1])[0])[0]
    ee = x509.load_der_x509_certificate(fields(certificates)[0])
    ee.verify_directly_issued_by(server)
    *_, attributes, _, signature = fields(fields(signers)[0])
    ee.public_key().verify(inside(signature)[0], b"\x31" + attributes[1:], padding.PKCS1v15(), hashes.SHA256())
    assert hashlib.sha256(content).digest() in attributes
    return content.decode()


def message(*pdus, version=4, kind="query"):
    return f'<msg xmlns="{NAMESPACE}" version="{version}" type="{kind}">{"".join(pdus)}</msg>'


def publish(uri, content, replaces=None, tag=""):
    old = "" if replaces is None else f' hash="{sha256(replaces)}"'
    return f"<publish tag={quoteattr(tag)} uri={quoteattr(uri)}{old}>{base64.b64encode(content).decode()}</publish>"


def withdraw(uri, content, tag=""):
    return f'<withdraw tag={quoteattr(tag)} uri={quoteattr(uri)} hash="{sha256(content)}"/>'


def result(reply):
    """`success`, or the code of the one error."""
    (pdu,) = reply
    return pdu.get("error_code", pdu.tag.removeprefix(f"{{{NAMESPACE}}}"))


class Publisher:
    def __init__(self, identity, response, https_root, transcript=None):
        root = ET.fromstring(response)
        self.identity, self.base, self.service = identity, root.get("sia_base"), urlsplit(root.get("service_uri"))
        self.server = x509.load_der_x509_certificate(base64.b64decode(root[0].text))
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        self.tls.load_verify_locations(https_root)
        self.transcript = transcript

    def connect(self):
        return http.client.HTTPSConnection(self.service.hostname, self.service.port, context=self.tls, timeout=600)

    def begin(self, length):
        """A query whose body is still to be sent."""
        connection = self.connect()
        connection.putrequest("POST", self.service.path)
        connection.putheader("Content-Type", MEDIA_TYPE)
        connection.putheader(*(("Content-Length", length) if length else ("Transfer-Encoding", "chunked")))
        connection.endheaders()
        return connection

    def post(self, body, media_type=MEDIA_TYPE, path=None):
        connection = self.connect()
        try:
            connection.request("POST", path or self.service.path, body, {"Content-Type": media_type})
            response = connection.getresponse()
            return response.status, response.headers["Content-Type"], response.read()
        finally:
            connection.close()

    def send(self, signed):
        status, media_type, body = self.post(signed)
        assert (status, media_type) == (200, MEDIA_TYPE), body
        xml = open_reply(body, self.server)
        if self.transcript is not None:
            self.transcript.append(xml)
        return ET.fromstring(xml)

    def query(self, *pdus, **options):
        return self.send(self.identity.sign(message(*pdus, **options)))

    def change(self, *pdus):
        return result(self.query(*pdus))

    def list(self):
        return {pdu.attrib["uri"]: pdu.attrib["hash"] for pdu in self.query("<list/>")}
