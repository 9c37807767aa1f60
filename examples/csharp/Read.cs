// Reads the card on each port that is named: mcs Read.cs && mono Read.exe 1

using System;
using System.IO;
using System.IO.Compression;
using System.Linq;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

static class Read
{
    const ushort Ctn = 1;
    const byte Icc1 = 0, Ct = 1, Host = 2;

    [DllImport("ctapi")]
    static extern sbyte CT_init(ushort ctn, ushort pn);

    [DllImport("ctapi")]
    static extern sbyte CT_data(ushort ctn, ref byte dad, ref byte sad, ushort lenc, byte[] command, ref ushort lenr, byte[] response);

    [DllImport("ctapi")]
    static extern sbyte CT_close(ushort ctn);

    static void Check(sbyte code)
    {
        if (code != 0) throw new IOException($"CT-API error {code}; `ctapi doctor` says why");
    }

    // Returns the answer with its status word.
    static byte[] Send(byte dad, string hex, params int[] accepted)
    {
        byte[] command = hex.Split(' ').Select(pair => Convert.ToByte(pair, 16)).ToArray(), response = new byte[4096];
        byte sad = Host;
        var length = (ushort)response.Length;
        Check(CT_data(Ctn, ref dad, ref sad, (ushort)command.Length, command, ref length, response));
        int status = response[length - 2] << 8 | response[length - 1];
        if (!accepted.Contains(status)) throw new IOException($"status word {status:X4}; `ctapi read` says why");
        return response.Take(length).ToArray();
    }

    // Returns a field of a KVK's template. DIN 66003 has umlauts where ASCII has brackets.
    static string Field(byte[] template, byte tag)
    {
        int at = template[1] == 0x81 ? 3 : 2;
        while (template[at] != tag && template[at] != 0x8E) at += 2 + template[at + 1];
        var value = template.Skip(at + 2).Take(template[at] == tag ? template[at + 1] : 0).Select(b => (char)b);
        return string.Concat(value.Select(c => ("ÄÖÜäöüß" + c)[("[\\]{|}~" + c).IndexOf(c)]));
    }

    static string ReadKvk()
    {
        Send(Icc1, "00 A4 04 00 06 D2 76 00 00 01 01", 0x9000);
        byte[] template = Send(Icc1, "00 B0 00 00 00", 0x6282);
        return $"KVK  {Field(template, 0x85)} {Field(template, 0x87)}";
    }

    static string ReadEgk()
    {
        Send(Icc1, "00 A4 04 0C 06 D2 76 00 00 01 02", 0x9000);
        byte[] file = Send(Icc1, "00 B0 81 00 00 00 00", 0x9000);
        var xml = new MemoryStream();
        new GZipStream(new MemoryStream(file, 2, file[0] << 8 | file[1]), CompressionMode.Decompress).CopyTo(xml);
        // ISO 8859-15 is Latin-1 with eight other characters. Real software needs an XML parser.
        string text = string.Concat(xml.ToArray().Select(b => ("€ŠšŽžŒœŸ" + (char)b)[("¤¦¨´¸¼½¾" + (char)b).IndexOf((char)b)]));
        Func<string, string> element = name => Regex.Match(text, name + @">([^<\p{C}]*)").Groups[1].Value;
        return $"eGK  {element("Vorname")} {element("Nachname")}";
    }

    static void Main(string[] ports)
    {
        foreach (string port in ports)
        {
            Check(CT_init(Ctn, ushort.Parse(port)));
            try
            {
                Send(Ct, "20 11 00 00", 0x9000);
                bool memoryCard = Send(Ct, "20 12 01 00 01 0A", 0x9000, 0x9001)[1] == 0;
                Console.WriteLine(memoryCard ? ReadKvk() : ReadEgk());
                Send(Ct, "20 15 01 00", 0x9000);
            }
            finally
            {
                CT_close(Ctn);
            }
        }
    }
}
