{ Reads the card on each port that is named: fpc ReadCard.pas && ./ReadCard 1

  It follows the routine for a stationary terminal in gematik's implementation guide 1.6.0, whose clauses the comments cite.
  It is Free Pascal in Delphi's dialect. As Delphi does, it leaves floating-point traps on. }
program ReadCard;

{$MODE DELPHI}

uses
  SysUtils, Classes, Math, DynLibs, PasZLib, CRC, DOM, XMLRead;

const
  {$IFDEF WINDOWS}
  LibraryName = 'ctapi.dll';
  {$ELSE}
  LibraryName = 'libctapi.so.1';
  {$ENDIF}
  CTN = 1;
  ICC1 = 0;
  CT = 1;
  HOST = 2;
  Malformed = 'the card''s data are malformed';
  UnknownVersion = 'the data have an unknown version';

type
  {$IFDEF WINDOWS} {$CALLING stdcall} {$ELSE} {$CALLING cdecl} {$ENDIF}
  TInit = function(Ctn, Pn: Word): ShortInt;
  TData = function(Ctn: Word; var Dad, Sad: Byte; Lenc: Word; Command: PByte; var Lenr: Word; Response: PByte): ShortInt;
  TClose = function(Ctn: Word): ShortInt;
  {$CALLING default}

  TAnswer = record
    Data: RawByteString;
    Status: Word;
  end;

  { Why no patient is shown. It never holds a card's data. }
  ERefusal = class(Exception);

var
  CT_init: TInit;
  CT_data: TData;
  CT_close: TClose;

procedure LoadCTAPI;
var
  Handle: TLibHandle;
begin
  Handle := LoadLibrary(LibraryName);
  if Handle = NilHandle then
    raise Exception.Create(GetLoadErrorStr);
  @CT_init := GetProcAddress(Handle, 'CT_init');
  @CT_data := GetProcAddress(Handle, 'CT_data');
  @CT_close := GetProcAddress(Handle, 'CT_close');
end;

procedure Need(Condition: Boolean; const Reason: string);
begin
  if not Condition then
    raise ERefusal.Create(Reason);
end;

{ At counts from 0, as the guide does. }
function ByteAt(const Data: RawByteString; At: Integer): Byte;
begin
  Need(At < Length(Data), Malformed);
  Result := Ord(Data[At + 1]);
end;

function Number(const Data: RawByteString; At: Integer): Word;
begin
  Result := ByteAt(Data, At) shl 8 or ByteAt(Data, At + 1);
end;

{ If status words are given, the answer must have one of them. }
function Send(Dad: Byte; const Command: array of Byte; const Accepted: array of Word): TAnswer;
var
  Response: array[0..257] of Byte;
  Sad: Byte;
  Lenr, Status: Word;
  Code: ShortInt;
begin
  Sad := HOST;
  Lenr := SizeOf(Response);
  Code := CT_data(CTN, Dad, Sad, Length(Command), @Command[0], Lenr, @Response[0]);
  Need(Code = 0, Format('CT_data gave %d; `ctapi doctor` says why', [Code]));
  SetString(Result.Data, PAnsiChar(@Response[0]), Lenr - 2);
  Result.Status := Response[Lenr - 2] shl 8 or Response[Lenr - 1];
  for Status in Accepted do
    if Status = Result.Status then
      Exit;
  Need(Length(Accepted) = 0, Format('status word %.4x; `ctapi read` says why', [Result.Status]));
end;

{ Decodes a character set that is Latin-1 but for a few places. }
function Decode(const Bytes: RawByteString; const Places: array of Byte; const Characters: array of Word): UnicodeString;
var
  I, Place: Integer;
begin
  Result := '';
  SetLength(Result, Length(Bytes));
  for I := 1 to Length(Bytes) do
  begin
    Result[I] := WideChar(Ord(Bytes[I]));
    for Place := 0 to High(Places) do
      if Places[Place] = Ord(Bytes[I]) then
        Result[I] := WideChar(Characters[Place]);
  end;
end;

function FromDIN66003(const Bytes: RawByteString): UnicodeString;
begin
  Result := Decode(Bytes, [$5B, $5C, $5D, $7B, $7C, $7D, $7E], [$C4, $D6, $DC, $E4, $F6, $FC, $DF]);
end;

function FromISO885915(const Bytes: RawByteString): UnicodeString;
begin
  Result := Decode(Bytes, [$A4, $A6, $A8, $B4, $B8, $BC, $BD, $BE], [$20AC, $160, $161, $17D, $17E, $152, $153, $178]);
end;

{ The terminal has checked the card, and answers with an error if it breaks a rule. }
function ReadKVK: UnicodeString;
var
  Data: RawByteString;
  Fields: array[Byte] of UnicodeString;
  At: Integer;
begin
  Send(ICC1, [$00, $A4, $04, $00, $06, $D2, $76, $00, $00, $01, $01], [$9000]);
  Data := Send(ICC1, [$00, $B0, $00, $00, $00], [$9000, $6282]).Data;
  if ByteAt(Data, 0) in [$82, $92, $A2] then { some terminals send the card's header first }
    Delete(Data, 1, 30);
  Need(ByteAt(Data, 0) = $60, Malformed);
  At := IfThen(ByteAt(Data, 1) = $81, 3, 2);
  while ByteAt(Data, At) <> $8E do { the checksum comes last }
  begin
    Fields[ByteAt(Data, At)] := FromDIN66003(Copy(Data, At + 3, ByteAt(Data, At + 1)));
    Inc(At, 2 + ByteAt(Data, At + 1));
  end;
  Need(Fields[$87] <> '', Malformed);
  Result := 'KVK  ' + Fields[$85] + ' ' + Fields[$87];
end;

{ Returns the size of a gzip header (RFC 1952), which PasZLib does not read. }
function GzipHeaderSize(const Gzip: RawByteString): Integer;
const
  HasChecksum = 2;
  HasExtra = 4;
  HasName = 8;
  HasComment = 16;
var
  Flag: Byte;
begin
  Need((Number(Gzip, 0) = $1F8B) and (ByteAt(Gzip, 2) = 8), Malformed);
  Result := 10;
  if ByteAt(Gzip, 3) and HasExtra <> 0 then
    Inc(Result, 2 + Swap(Number(Gzip, Result)));
  for Flag in [HasName, HasComment] do
    if ByteAt(Gzip, 3) and Flag <> 0 then
      repeat
        Inc(Result);
      until ByteAt(Gzip, Result - 1) = 0;
  if ByteAt(Gzip, 3) and HasChecksum <> 0 then
    Inc(Result, 2);
  Need(Result < Length(Gzip), Malformed);
end;

function Gunzip(const Gzip: RawByteString): RawByteString;
const
  RawDeflate = -15;
var
  Stream: TZStream;
  Start, Outcome: Integer;
begin
  Start := GzipHeaderSize(Gzip);
  Result := StringOfChar(#0, 65536);
  Stream := Default(TZStream);
  Stream.next_in := PByte(Gzip) + Start;
  Stream.avail_in := Length(Gzip) - Start;
  Stream.next_out := PByte(Result);
  Stream.avail_out := Length(Result);
  inflateInit2(Stream, RawDeflate);
  Outcome := inflate(Stream, Z_FINISH);
  SetLength(Result, Stream.total_out);
  inflateEnd(Stream);
  Need((Outcome = Z_STREAM_END) and (Stream.avail_in >= 4), Malformed);
  Need(LEtoN(Unaligned(PCardinal(Stream.next_in)^)) = CRC.crc32(0, PByte(Result), Length(Result)), Malformed);
end;

{ XMLRead knows no ISO 8859-15, so it gets UTF-8 without the document's declaration. }
function Parse(Text: UnicodeString): TXMLDocument;
var
  Parser: TDOMParser;
  Source: TXMLInputSource;
begin
  if Copy(Text, 1, 5) = '<?xml' then
    Delete(Text, 1, Pos('>', Text));
  Parser := TDOMParser.Create;
  Source := TXMLInputSource.Create(UTF8Encode(Text));
  try
    Parser.Options.Namespaces := True;
    Parser.Options.PreserveWhitespace := True;
    Parser.Options.DisallowDoctype := True;
    try
      Parser.Parse(Source, Result);
    except
      on EXMLReadError do
      begin
        Result.Free;
        raise ERefusal.Create(Malformed); { the parser's message would quote the document }
      end;
    end;
  finally
    Source.Free;
    Parser.Free;
  end;
end;

{ Version is as a document writes it, up to the second dot. 1.0 is the private insurers' schema. }
function IsKnownSchema(const Version: UnicodeString): Boolean;
begin
  Result := (Version = '5.2.') or (Version = '5.3.') or (Version = '1.0.');
end;

{ Reads a part of the selected file, and no further (3.3.6). Short reads need no limit from EF.ATR (3.3.3). }
function ReadDocument(Start, Stop: Integer): TXMLDocument;
var
  Gzip: RawByteString;
  Part: TAnswer;
begin
  Gzip := '';
  while Start < Stop do
  begin
    Need(Start <= $7FFF, Malformed);
    Part := Send(ICC1, [$00, $B0, Start shr 8, Start and $FF, Min(Stop - Start, 250)], [$9000, $6282]);
    Need(Part.Data <> '', Malformed);
    Gzip := Gzip + Part.Data;
    Start := IfThen(Part.Status = $9000, Start + Length(Part.Data), Stop);
  end;
  Result := Parse(FromISO885915(Gunzip(Gzip)));
  if not IsKnownSchema(Copy(Result.DocumentElement.GetAttribute('CDM_VERSION'), 1, 4)) then { 3.4 }
  begin
    Result.Free;
    raise ERefusal.Create(UnknownVersion);
  end;
end;

{ Finds an element in its parent's namespace, whichever prefix that has (3.4). }
function Child(Parent: TDOMNode; const Name: UnicodeString): TDOMNode;
begin
  Result := Parent.FirstChild;
  while (Result <> nil) and ((Result.LocalName <> Name) or (Result.NamespaceURI <> Parent.NamespaceURI)) do
    Result := Result.NextSibling;
  Need(Result <> nil, Malformed);
end;

{ TextContent would leave out a blank between two CDATA sections. }
function TextOf(Element: TDOMNode): UnicodeString;
var
  Part: TDOMNode;
begin
  Result := '';
  Part := Element.FirstChild;
  while Part <> nil do
  begin
    if Part is TDOMText then
      Result := Result + Part.NodeValue;
    Part := Part.NextSibling;
  end;
end;

function ReadEGK: UnicodeString;
var
  Answer: TAnswer;
  Patient: TXMLDocument;
  Person: TDOMNode;
begin
  Answer := Send(ICC1, [$00, $A4, $04, $0C, $07, $D2, $76, $00, $01, $44, $80, $00], []); { 3.3.2 }
  Need(Answer.Status = $9000, 'this is no valid health card');
  Answer := Send(ICC1, [$00, $B2, $02, $84, $00], [$9000, $6282]); { record 2 of EF.Version: 4.x.x since generation 2 }
  Need(Number(Answer.Data, 0) shr 4 = 4, 'the card''s generation is outdated or unknown');

  Answer := Send(ICC1, [$00, $A4, $04, $0C, $06, $D2, $76, $00, $00, $01, $02], [$9000, $6283]); { 3.3.4 }
  Need(Answer.Status = $9000, 'the card is blocked');

  Answer := Send(ICC1, [$00, $B0, $8C, $00, $19], [$9000]); { EF.StatusVD, 3.3.5; its version has three BCD digits for each number }
  Need(ByteAt(Answer.Data, 0) = Ord('0'), 'an update of the card was not finished');
  Need(IsKnownSchema(UnicodeFormat('%x.%x.', [Number(Answer.Data, 15) shr 4, Number(Answer.Data, 16) and $FFF])), UnknownVersion);

  Answer := Send(ICC1, [$00, $B0, $81, $00, $02], [$9000]); { EF.PD begins with a length }
  Patient := ReadDocument(2, 2 + Number(Answer.Data, 0));
  try
    Answer := Send(ICC1, [$00, $B0, $82, $00, $04], [$9000]); { EF.VD begins with the offsets of the first and the last byte }
    ReadDocument(Number(Answer.Data, 0), Number(Answer.Data, 2) + 1).Free; { your software takes the insurance from this one }
    Person := Child(Child(Patient.DocumentElement, 'Versicherter'), 'Person');
    Result := 'eGK  ' + TextOf(Child(Person, 'Vorname')) + ' ' + TextOf(Child(Person, 'Nachname'));
  finally
    Patient.Free;
  end;
end;

function ReadPort(Port: Word): UnicodeString;
var
  Code: ShortInt;
  Status: Word;
begin
  Code := CT_init(CTN, Port);
  Need(Code = 0, Format('CT_init gave %d; `ctapi doctor` says why', [Code]));
  try
    Status := Send(CT, [$20, $11, $00, $00], [$9000, $9500]).Status; { RESET CT, 3.1 }
    Need(Status = $9000, 'this is a mobile terminal, which needs the routine of 3.2');
    Status := Send(CT, [$20, $12, $01, $00, $01, $0A], [$9000, $9001]).Status; { REQUEST ICC waits 10 s, 3.3.1 }
    try
      if Status = $9000 then
        Result := ReadKVK
      else
        Result := ReadEGK;
    finally
      Send(CT, [$20, $15, $01, $00], []); { EJECT ICC, also for a card that is refused }
    end;
  finally
    CT_close(CTN);
  end;
end;

function WithoutControls(const Text: UnicodeString): UnicodeString;
var
  Letter: WideChar;
begin
  Result := '';
  for Letter in Text do
    if not InRange(Ord(Letter), 0, $1F) and not InRange(Ord(Letter), $7F, $9F) then
      Result := Result + Letter;
end;

var
  I: Integer;
begin
  LoadCTAPI;
  for I := 1 to ParamCount do
    try
      WriteLn(UTF8Encode(WithoutControls(ReadPort(StrToInt(ParamStr(I))))));
    except
      on Refusal: ERefusal do
      begin
        WriteLn(StdErr, 'port ', ParamStr(I), ': ', Refusal.Message);
        ExitCode := 1;
      end;
    end;
end.
