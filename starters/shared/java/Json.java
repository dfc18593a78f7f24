import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * A minimal JSON reader and writer. You need not change this file.
 *
 * <p>Read with {@code json.get("cost").asLong()}. To write, use {@code Json.object("cost", 5)}, or
 * any Map, Iterable, array of objects, String, Number, Boolean or Json. A byte[] is a raw packet.
 */
final class Json {
    /** Null, a Boolean, Long, Double or String, a List of Json, or a Map from String to Json. */
    private final Object value;

    private Json(Object value) {
        this.value = value;
    }

    static Json parse(String text) {
        return new Parser(text).value();
    }

    /** Builds an object from alternating keys and values. */
    static Map<String, Object> object(Object... keysAndValues) {
        Map<String, Object> fields = new LinkedHashMap<>();
        for (int i = 0; i < keysAndValues.length; i += 2) {
            fields.put((String) keysAndValues[i], keysAndValues[i + 1]);
        }
        return fields;
    }

    /** Returns a field of an object. For a missing field, {@link #isNull} is true. */
    Json get(String key) {
        return new Json(value instanceof Map<?, ?> map && map.get(key) instanceof Json field ? field.value : null);
    }

    boolean isNull() {
        return value == null;
    }

    boolean asBoolean() {
        return as(Boolean.class);
    }

    int asInt() {
        return Math.toIntExact(asLong());
    }

    long asLong() {
        return as(Long.class);
    }

    double asDouble() {
        return as(Number.class).doubleValue();
    }

    String asString() {
        return as(String.class);
    }

    @SuppressWarnings("unchecked")
    List<Json> asList() {
        return as(List.class);
    }

    @SuppressWarnings("unchecked")
    Map<String, Json> asMap() {
        return as(Map.class);
    }

    /** Decodes a {"hex": ...} body into bytes. Returns null for any other value. */
    byte[] asBytes() {
        return get("hex").value instanceof String hex ? HexFormat.of().parseHex(hex) : null;
    }

    private <T> T as(Class<T> type) {
        if (!type.isInstance(value)) {
            throw new IllegalStateException(this + " is no " + type.getSimpleName());
        }
        return type.cast(value);
    }

    @Override
    public String toString() {
        return write(value);
    }

    /** The value as JSON text. */
    static String write(Object value) {
        if (value == null || value instanceof Json || value instanceof Number || value instanceof Boolean) {
            return String.valueOf(value);
        } else if (value instanceof String text) {
            return quote(text);
        } else if (value instanceof byte[] bytes) {
            return write(object("hex", HexFormat.of().formatHex(bytes)));
        } else if (value instanceof Object[] items) {
            return write(Arrays.asList(items));
        }
        List<String> parts = new ArrayList<>();
        if (value instanceof Map<?, ?> fields) {
            for (Map.Entry<?, ?> field : fields.entrySet()) {
                parts.add(quote(field.getKey().toString()) + ":" + write(field.getValue()));
            }
            return "{" + String.join(",", parts) + "}";
        } else if (value instanceof Iterable<?> items) {
            for (Object item : items) {
                parts.add(write(item));
            }
            return "[" + String.join(",", parts) + "]";
        }
        throw new IllegalArgumentException("a " + value.getClass().getSimpleName() + " has no JSON form");
    }

    private static String quote(String text) {
        StringBuilder out = new StringBuilder("\"");
        for (char c : text.toCharArray()) {
            if (c < ' ') {
                out.append("\\u").append(HexFormat.of().toHexDigits(c));
            } else {
                out.append(c == '"' || c == '\\' ? "\\" : "").append(c);
            }
        }
        return out.append('"').toString();
    }

    private static final class Parser {
        private final String text;
        private int at;

        Parser(String text) {
            this.text = text;
        }

        Json value() {
            if (eat('"')) {
                return new Json(restOfString());
            } else if (eat('[')) {
                List<Json> items = new ArrayList<>();
                for (; !eat(']'); eat(',')) {
                    items.add(value());
                }
                return new Json(items);
            } else if (eat('{')) {
                Map<String, Json> fields = new LinkedHashMap<>();
                for (; !eat('}'); eat(',')) {
                    String key = value().asString();
                    eat(':');
                    fields.put(key, value());
                }
                return new Json(fields);
            }
            int start = at;
            while (at < text.length() && ",]}".indexOf(text.charAt(at)) < 0) {
                at++;
            }
            return new Json(literal(text.substring(start, at).trim()));
        }

        private static Object literal(String word) {
            if (word.equals("null")) {
                return null;
            } else if (word.equals("true") || word.equals("false")) {
                return Boolean.valueOf(word);
            }
            try {
                return Long.valueOf(word);
            } catch (NumberFormatException notWhole) {
                return Double.valueOf(word);
            }
        }

        private boolean eat(char token) {
            while (text.charAt(at) <= ' ') {
                at++;
            }
            boolean found = text.charAt(at) == token;
            at += found ? 1 : 0;
            return found;
        }

        private String restOfString() {
            StringBuilder out = new StringBuilder();
            for (char c = text.charAt(at++); c != '"'; c = text.charAt(at++)) {
                if (c != '\\') {
                    out.append(c);
                } else if (text.charAt(at) == 'u') {
                    out.append((char) Integer.parseInt(text, at + 1, at + 5, 16));
                    at += 5;
                } else {
                    out.append("\"\\/\b\f\n\r\t".charAt("\"\\/bfnrt".indexOf(text.charAt(at++))));
                }
            }
            return out.toString();
        }
    }
}
