// Reads the card on each port that is named: java -cp jna.jar Read.java 1

import com.sun.jna.Function;
import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.Platform;
import java.io.ByteArrayInputStream;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import javax.xml.parsers.DocumentBuilderFactory;

public class Read {
    public interface CtApi extends Library {
        byte CT_init(short ctn, short pn);

        byte CT_data(short ctn, byte[] dad, byte[] sad, short lenc, byte[] command, short[] lenr, byte[] response);

        byte CT_close(short ctn);
    }

    record Answer(byte[] data, int status) {}

    static final short CTN = 1;
    static final byte ICC1 = 0, CT = 1, HOST = 2;
    static final CtApi ctapi = Native.load("ctapi", CtApi.class, Map.of(
            Library.OPTION_CALLING_CONVENTION, Platform.isWindows() ? Function.ALT_CONVENTION : Function.C_CONVENTION));

    static void check(byte code) {
        if (code != 0) throw new IllegalStateException("CT-API error " + code + "; `ctapi doctor` says why");
    }

    static Answer send(byte to, String hex, int... accepted) {
        byte[] command = HexFormat.ofDelimiter(" ").parseHex(hex), response = new byte[4096];
        short[] length = {(short) response.length};
        check(ctapi.CT_data(CTN, new byte[] {to}, new byte[] {HOST}, (short) command.length, command, length, response));
        int end = length[0] - 2, status = (response[end] & 0xFF) << 8 | response[end + 1] & 0xFF;
        if (Arrays.stream(accepted).noneMatch(word -> word == status)) {
            throw new IllegalStateException(String.format("status word %04X; `ctapi read` says why", status));
        }
        return new Answer(Arrays.copyOf(response, end), status);
    }

    /** Returns a field of a KVK's template. DIN 66003 has umlauts where ASCII has brackets. */
    static String field(byte[] template, int tag) {
        var text = new StringBuilder();
        for (int at = template[1] == (byte) 0x81 ? 3 : 2; at < template.length; at += 2 + template[at + 1]) {
            for (int i = 0; template[at] == (byte) tag && i < template[at + 1]; i++) {
                int bracket = "[\\]{|}~".indexOf(template[at + 2 + i]);
                text.append(bracket < 0 ? (char) template[at + 2 + i] : "\u00C4\u00D6\u00DC\u00E4\u00F6\u00FC\u00DF".charAt(bracket));
            }
        }
        return text.toString();
    }

    static String readKvk() {
        send(ICC1, "00 A4 04 00 06 D2 76 00 00 01 01", 0x9000);
        byte[] template = send(ICC1, "00 B0 00 00 00", 0x6282).data();
        return "KVK  " + field(template, 0x85) + " " + field(template, 0x87);
    }

    static String readEgk() throws Exception {
        send(ICC1, "00 A4 04 0C 06 D2 76 00 00 01 02", 0x9000);
        byte[] file = send(ICC1, "00 B0 81 00 00 00 00", 0x9000).data();
        var factory = DocumentBuilderFactory.newDefaultNSInstance();
        factory.setFeature("http://apache.org/xml/features/disallow-doctype-decl", true);
        var document = factory.newDocumentBuilder().parse(new GZIPInputStream(new ByteArrayInputStream(file, 2, file.length)));
        String name = document.getElementsByTagNameNS("*", "Vorname").item(0).getTextContent() + " "
                + document.getElementsByTagNameNS("*", "Nachname").item(0).getTextContent();
        return "eGK  " + name.replaceAll("\\p{C}", "");
    }

    public static void main(String[] ports) throws Exception {
        for (String port : ports) {
            check(ctapi.CT_init(CTN, (short) Integer.parseInt(port)));
            try {
                send(CT, "20 11 00 00", 0x9000);
                int card = send(CT, "20 12 01 00 01 0A", 0x9000, 0x9001).status();
                System.out.println(card == 0x9000 ? readKvk() : readEgk());
                send(CT, "20 15 01 00", 0x9000);
            } finally {
                ctapi.CT_close(CTN);
            }
        }
    }
}
