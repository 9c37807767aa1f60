// Reads the card on each port that is named: java -cp jna.jar Read.java 1
//
// It follows the routine for a stationary terminal in gematik's implementation guide 1.6.0, whose clauses the comments cite.

import com.sun.jna.Function;
import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.Platform;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Objects;
import java.util.zip.GZIPInputStream;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.parsers.ParserConfigurationException;
import org.w3c.dom.Element;
import org.w3c.dom.Node;
import org.xml.sax.SAXException;
import org.xml.sax.helpers.DefaultHandler;

public class Read {
    public interface CtApi extends Library {
        byte CT_init(short ctn, short pn);

        byte CT_data(short ctn, byte[] dad, byte[] sad, short lenc, byte[] command, short[] lenr, byte[] response);

        byte CT_close(short ctn);
    }

    record Answer(byte[] data, int status) {
        String hex() {
            return HexFormat.of().formatHex(data);
        }
    }

    /** Why no patient is shown. It never holds a card's data. */
    static class Refusal extends Exception {
        Refusal(String reason) {
            super(reason);
        }
    }

    static final short CTN = 1;
    static final byte ICC1 = 0, CT = 1, HOST = 2;
    static final String MALFORMED = "the card's data are malformed", UNKNOWN_VERSION = "the data have an unknown version";
    /** The versions that we know, as EF.StatusVD and as a document write them. 1.0 is the private insurers'. */
    static final Map<String, String> SCHEMAS = Map.of("005002", "5.2.", "005003", "5.3.", "001000", "1.0.");
    static final CtApi ctapi = Native.load("ctapi", CtApi.class, Map.of(
            Library.OPTION_CALLING_CONVENTION, Platform.isWindows() ? Function.ALT_CONVENTION : Function.C_CONVENTION));

    static void need(boolean condition, String otherwise) throws Refusal {
        if (!condition) throw new Refusal(otherwise);
    }

    static int number(byte[] data, int at) throws Refusal {
        need(at >= 0 && at + 1 < data.length, MALFORMED);
        return (data[at] & 0xFF) << 8 | data[at + 1] & 0xFF;
    }

    /** If status words are given, the answer must have one of them. */
    static Answer send(byte to, String hex, int... accepted) throws Refusal {
        byte[] command = HexFormat.of().parseHex(hex.replace(" ", "")), response = new byte[258];
        short[] length = {(short) response.length};
        byte code = ctapi.CT_data(CTN, new byte[] {to}, new byte[] {HOST}, (short) command.length, command, length, response);
        need(code == 0, "CT_data gave " + code + "; `ctapi doctor` says why");
        int status = number(response, length[0] - 2);
        need(accepted.length == 0 || Arrays.stream(accepted).anyMatch(word -> word == status),
                String.format("status word %04X; `ctapi read` says why", status));
        return new Answer(Arrays.copyOf(response, length[0] - 2), status);
    }

    /** DIN 66003 has umlauts where ASCII has brackets. */
    static String fromDin66003(byte[] data, int start, int end) {
        var text = new StringBuilder();
        for (int i = start; i < end; i++) {
            int bracket = "[\\]{|}~".indexOf(data[i]);
            text.append(bracket < 0 ? (char) (data[i] & 0xFF) : "\u00C4\u00D6\u00DC\u00E4\u00F6\u00FC\u00DF".charAt(bracket));
        }
        return text.toString();
    }

    /** The terminal has checked the card, and answers with an error if it breaks a rule. */
    static String readKvk() throws Refusal {
        send(ICC1, "00 A4 04 00 06 D2 76 00 00 01 01", 0x9000);
        Answer answer = send(ICC1, "00 B0 00 00 00", 0x9000, 0x6282);
        byte[] data = answer.data();
        int at = answer.hex().matches("(82|92|a2).*") ? 30 : 0; // some terminals send the card's header first
        need(number(data, at) >> 8 == 0x60, MALFORMED);
        at += data[at + 1] == (byte) 0x81 ? 3 : 2;
        var fields = new HashMap<Integer, String>();
        while (number(data, at) >> 8 != 0x8E) { // the checksum comes last
            int end = at + 2 + (data[at + 1] & 0xFF);
            need(end < data.length, MALFORMED);
            fields.put(data[at] & 0xFF, fromDin66003(data, at + 2, end));
            at = end;
        }
        need(fields.containsKey(0x87), MALFORMED);
        return "KVK  " + fields.getOrDefault(0x85, "") + " " + fields.get(0x87);
    }

    /** Reads a part of the selected file, and no further (3.3.6). Short reads need no limit from EF.ATR (3.3.3). */
    static Element readDocument(int start, int end) throws Refusal {
        var packed = new ByteArrayOutputStream();
        while (start < end) {
            need(start <= 0x7FFF, MALFORMED);
            Answer part = send(ICC1, String.format("00 B0 %04X %02X", start, Math.min(end - start, 250)), 0x9000, 0x6282);
            need(part.data().length > 0, MALFORMED);
            packed.writeBytes(part.data());
            start = part.status() == 0x9000 ? start + part.data().length : end;
        }
        Element root = unpack(packed.toByteArray());
        need(SCHEMAS.values().stream().anyMatch(root.getAttribute("CDM_VERSION")::startsWith), UNKNOWN_VERSION); // 3.4
        return root;
    }

    static Element unpack(byte[] packed) throws Refusal {
        try (var gzip = new GZIPInputStream(new ByteArrayInputStream(packed))) {
            var factory = DocumentBuilderFactory.newDefaultNSInstance();
            factory.setFeature("http://apache.org/xml/features/disallow-doctype-decl", true);
            var parser = factory.newDocumentBuilder();
            parser.setErrorHandler(new DefaultHandler()); // or the parser would print a part of the document
            return parser.parse(new ByteArrayInputStream(gzip.readNBytes(65536))).getDocumentElement();
        } catch (IOException | SAXException | ParserConfigurationException failure) {
            throw new Refusal(MALFORMED);
        }
    }

    /** Finds an element in the root's namespace, whichever prefix that has (3.4). */
    static String text(Element root, String path) throws Refusal {
        Node node = root;
        for (String name : path.split("/")) {
            node = node.getFirstChild();
            while (node != null && !(name.equals(node.getLocalName()) && Objects.equals(node.getNamespaceURI(), root.getNamespaceURI()))) {
                node = node.getNextSibling();
            }
            need(node != null, MALFORMED);
        }
        return node.getTextContent();
    }

    static String readEgk() throws Refusal {
        need(send(ICC1, "00 A4 04 0C 07 D2 76 00 01 44 80 00").status() == 0x9000, "this is no valid health card"); // 3.3.2
        Answer version = send(ICC1, "00 B2 02 84 00", 0x9000, 0x6282); // record 2 of EF.Version: 4.x.x since generation 2
        need(version.hex().startsWith("004"), "the card's generation is outdated or unknown");

        need(send(ICC1, "00 A4 04 0C 06 D2 76 00 00 01 02", 0x9000, 0x6283).status() == 0x9000, "the card is blocked"); // 3.3.4

        Answer state = send(ICC1, "00 B0 8C 00 19", 0x9000); // EF.StatusVD, 3.3.5
        need(state.data().length == 25, MALFORMED);
        need(state.data()[0] == '0', "an update of the card was not finished");
        need(SCHEMAS.containsKey(HexFormat.of().formatHex(state.data(), 15, 18)), UNKNOWN_VERSION);

        byte[] header = send(ICC1, "00 B0 81 00 02", 0x9000).data(); // EF.PD begins with a length
        Element patient = readDocument(2, 2 + number(header, 0));
        header = send(ICC1, "00 B0 82 00 04", 0x9000).data(); // EF.VD begins with the offsets of the first and the last byte
        readDocument(number(header, 0), number(header, 2) + 1); // your software takes the insurance from this one
        return "eGK  " + text(patient, "Versicherter/Person/Vorname") + " " + text(patient, "Versicherter/Person/Nachname");
    }

    static String readPort(short port) throws Refusal {
        byte code = ctapi.CT_init(CTN, port);
        need(code == 0, "CT_init gave " + code + "; `ctapi doctor` says why");
        try {
            int terminal = send(CT, "20 11 00 00", 0x9000, 0x9500).status(); // RESET CT, 3.1
            need(terminal == 0x9000, "this is a mobile terminal, which needs the routine of 3.2");
            int card = send(CT, "20 12 01 00 01 0A", 0x9000, 0x9001).status(); // REQUEST ICC waits 10 s, 3.3.1
            try {
                return card == 0x9000 ? readKvk() : readEgk();
            } finally {
                send(CT, "20 15 01 00"); // EJECT ICC, also for a card that is refused
            }
        } finally {
            ctapi.CT_close(CTN);
        }
    }

    public static void main(String[] ports) {
        int exitCode = 0;
        for (String port : ports) {
            try {
                System.out.println(readPort((short) Integer.parseInt(port)).replaceAll("\\p{C}", ""));
            } catch (Refusal refusal) {
                System.err.println("port " + port + ": " + refusal.getMessage());
                exitCode = 1;
            }
        }
        System.exit(exitCode);
    }
}
