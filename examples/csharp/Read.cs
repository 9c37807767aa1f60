// Reads the card on each port that is named: mcs Read.cs && mono Read.exe 1
//
// It follows the routine for a stationary terminal in gematik's implementation guide 1.6.0, whose clauses the comments cite.

using System;
using System.Collections.Generic;
using System.IO;
using System.IO.Compression;
using System.Linq;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using System.Xml;

static class Read
{
    const ushort Ctn = 1;
    const byte Icc1 = 0, Ct = 1, Host = 2;
    const string Malformed = "the card's data are malformed", UnknownVersion = "the data have an unknown version";

    // The versions that we know, as EF.StatusVD and as a document write them. 1.0 is the private insurers'.
    static readonly Dictionary<string, string> Schemas = new Dictionary<string, string>
    {
        { "00-50-02", "5.2." }, { "00-50-03", "5.3." }, { "00-10-00", "1.0." },
    };

    [DllImport("ctapi")]
    static extern sbyte CT_init(ushort ctn, ushort pn);

    [DllImport("ctapi")]
    static extern sbyte CT_data(ushort ctn, ref byte dad, ref byte sad, ushort lenc, byte[] command, ref ushort lenr, [Out] byte[] response);

    [DllImport("ctapi")]
    static extern sbyte CT_close(ushort ctn);

    struct Answer
    {
        public byte[] Data;
        public int Status;
    }

    // Why no patient is shown. It never holds a card's data.
    class Refusal : Exception
    {
        public Refusal(string reason) : base(reason) { }
    }

    static void Need(bool condition, string otherwise)
    {
        if (!condition) throw new Refusal(otherwise);
    }

    static int Number(byte[] data, int at)
    {
        Need(at >= 0 && at + 1 < data.Length, Malformed);
        return data[at] << 8 | data[at + 1];
    }

    // If status words are given, the answer must have one of them.
    static Answer Send(byte dad, string hex, params int[] accepted)
    {
        byte[] command = hex.Split(' ').Select(pair => Convert.ToByte(pair, 16)).ToArray(), response = new byte[258];
        byte sad = Host;
        var length = (ushort)response.Length;
        sbyte code = CT_data(Ctn, ref dad, ref sad, (ushort)command.Length, command, ref length, response);
        Need(code == 0, $"CT_data gave {code}; `ctapi doctor` says why");
        int status = Number(response, length - 2);
        Need(accepted.Length == 0 || accepted.Contains(status), $"status word {status:X4}; `ctapi read` says why");
        return new Answer { Data = response.Take(length - 2).ToArray(), Status = status };
    }

    // Decodes a character set that is Latin-1 but for a few places. Not every .NET comes with these sets.
    static string Decode(IEnumerable<byte> bytes, string places, string characters)
    {
        return string.Concat(bytes.Select(b => places.IndexOf((char)b) < 0 ? (char)b : characters[places.IndexOf((char)b)]));
    }

    static string FromDin66003(IEnumerable<byte> bytes) => Decode(bytes, "[\\]{|}~", "ÄÖÜäöüß");

    static string FromIso885915(IEnumerable<byte> bytes) => Decode(bytes, "¤¦¨´¸¼½¾", "€ŠšŽžŒœŸ");

    // The terminal has checked the card, and answers with an error if it breaks a rule.
    static string ReadKvk()
    {
        Send(Icc1, "00 A4 04 00 06 D2 76 00 00 01 01", 0x9000);
        byte[] data = Send(Icc1, "00 B0 00 00 00", 0x9000, 0x6282).Data;
        int at = new[] { 0x82, 0x92, 0xA2 }.Contains(Number(data, 0) >> 8) ? 30 : 0; // some terminals send the card's header first
        Need(Number(data, at) >> 8 == 0x60, Malformed);
        var fields = new Dictionary<byte, string> { { 0x85, "" } }; // the first name is optional
        for (at += data[at + 1] == 0x81 ? 3 : 2; Number(data, at) >> 8 != 0x8E; at += 2 + data[at + 1]) // the checksum comes last
        {
            fields[data[at]] = FromDin66003(data.Skip(at + 2).Take(data[at + 1]));
        }
        Need(fields.ContainsKey(0x87), Malformed);
        return $"KVK  {fields[0x85]} {fields[0x87]}";
    }

    // Reads a part of the selected file, and no further (3.3.6). Short reads need no limit from EF.ATR (3.3.3).
    static XmlElement ReadDocument(int start, int end)
    {
        var packed = new List<byte>();
        while (start < end)
        {
            Need(start <= 0x7FFF, Malformed);
            Answer part = Send(Icc1, $"00 B0 {start >> 8:X2} {start & 0xFF:X2} {Math.Min(end - start, 250):X2}", 0x9000, 0x6282);
            Need(part.Data.Length > 0, Malformed);
            packed.AddRange(part.Data);
            start = part.Status == 0x9000 ? start + part.Data.Length : end;
        }
        XmlElement root = Unpack(packed.ToArray());
        Need(Schemas.Values.Any(known => root.GetAttribute("CDM_VERSION").StartsWith(known, StringComparison.Ordinal)), UnknownVersion); // 3.4
        return root;
    }

    static XmlElement Unpack(byte[] packed)
    {
        try
        {
            using (var gzip = new BinaryReader(new GZipStream(new MemoryStream(packed), CompressionMode.Decompress)))
            {
                var document = new XmlDocument { PreserveWhitespace = true };
                document.Load(XmlReader.Create(new StringReader(FromIso885915(gzip.ReadBytes(65536))))); // this reader allows no DTD
                return document.DocumentElement;
            }
        }
        catch (Exception failure) when (failure is IOException || failure is InvalidDataException || failure is XmlException)
        {
            throw new Refusal(Malformed); // the parser's message would quote the document
        }
    }

    // Finds an element in the root's namespace, whichever prefix that has (3.4).
    static string Text(XmlElement root, string path)
    {
        XmlElement element = path.Split('/').Aggregate(root, (parent, name) => parent?[name, root.NamespaceURI]);
        Need(element != null, Malformed);
        return element.InnerText;
    }

    static string ReadEgk()
    {
        Need(Send(Icc1, "00 A4 04 0C 07 D2 76 00 01 44 80 00").Status == 0x9000, "this is no valid health card"); // 3.3.2
        byte[] version = Send(Icc1, "00 B2 02 84 00", 0x9000, 0x6282).Data; // record 2 of EF.Version: 4.x.x since generation 2
        Need(Number(version, 0) >> 4 == 4, "the card's generation is outdated or unknown");

        Need(Send(Icc1, "00 A4 04 0C 06 D2 76 00 00 01 02", 0x9000, 0x6283).Status == 0x9000, "the card is blocked"); // 3.3.4

        byte[] state = Send(Icc1, "00 B0 8C 00 19", 0x9000).Data; // EF.StatusVD, 3.3.5
        Need(state.Length == 25, Malformed);
        Need(state[0] == '0', "an update of the card was not finished");
        Need(Schemas.ContainsKey(BitConverter.ToString(state, 15, 3)), UnknownVersion);

        byte[] header = Send(Icc1, "00 B0 81 00 02", 0x9000).Data; // EF.PD begins with a length
        XmlElement patient = ReadDocument(2, 2 + Number(header, 0));
        header = Send(Icc1, "00 B0 82 00 04", 0x9000).Data; // EF.VD begins with the offsets of the first and the last byte
        ReadDocument(Number(header, 0), Number(header, 2) + 1); // your software takes the insurance from this one
        return $"eGK  {Text(patient, "Versicherter/Person/Vorname")} {Text(patient, "Versicherter/Person/Nachname")}";
    }

    static string ReadPort(ushort port)
    {
        sbyte code = CT_init(Ctn, port);
        Need(code == 0, $"CT_init gave {code}; `ctapi doctor` says why");
        try
        {
            int terminal = Send(Ct, "20 11 00 00", 0x9000, 0x9500).Status; // RESET CT, 3.1
            Need(terminal == 0x9000, "this is a mobile terminal, which needs the routine of 3.2");
            int card = Send(Ct, "20 12 01 00 01 0A", 0x9000, 0x9001).Status; // REQUEST ICC waits 10 s, 3.3.1
            try
            {
                return card == 0x9000 ? ReadKvk() : ReadEgk();
            }
            finally
            {
                Send(Ct, "20 15 01 00"); // EJECT ICC, also for a card that is refused
            }
        }
        finally
        {
            CT_close(Ctn);
        }
    }

    static int Main(string[] ports)
    {
        int exitCode = 0;
        foreach (string port in ports)
        {
            try
            {
                Console.WriteLine(Regex.Replace(ReadPort(ushort.Parse(port)), @"\p{C}", ""));
            }
            catch (Refusal refusal)
            {
                Console.Error.WriteLine($"port {port}: {refusal.Message}");
                exitCode = 1;
            }
        }
        return exitCode;
    }
}
