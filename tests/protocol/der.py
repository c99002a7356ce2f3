"""Just enough DER to build and take apart messages without the product's code."""


def der(tag, *parts):
    body = b"".join(parts)
    digits = len(body).to_bytes((len(body).bit_length() + 7) // 8, "big")
    return bytes([tag, len(body)] if len(body) < 128 else [tag, 128 + len(digits), *digits]) + body


def inside(value):
    """The content of one DER value, and its whole size."""
    extra = value[1] - 128 if value[1] > 127 else 0
    end = 2 + extra + (int.from_bytes(value[2 : 2 + extra], "big") if extra else value[1])
    return value[2 + extra : end], end


def fields(value):
    rest, found = inside(value)[0], []
    while rest:
        end = inside(rest)[1]
        found.append(rest[:end])
        rest = rest[end:]
    return found
