{ Reads the card on each port that is named: fpc ReadCard.pas && ./ReadCard 1

  It is Free Pascal in Delphi's dialect. As Delphi does, it leaves floating-point traps on. }
program ReadCard;

{$MODE DELPHI}

uses
  SysUtils, DynLibs, PasZLib;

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

procedure Check(Code: ShortInt);
begin
  if Code <> 0 then
    raise Exception.CreateFmt('CT-API error %d; `ctapi doctor` says why', [Code]);
end;

function Send(Dad: Byte; const Command: array of Byte; const Accepted: array of Word): TAnswer;
var
  Response: array[0..4095] of Byte;
  Sad: Byte;
  Lenr, Status: Word;
begin
  Sad := HOST;
  Lenr := SizeOf(Response);
  Check(CT_data(CTN, Dad, Sad, Length(Command), @Command[0], Lenr, @Response[0]));
  SetString(Result.Data, PAnsiChar(@Response[0]), Lenr - 2);
  Result.Status := Response[Lenr - 2] shl 8 or Response[Lenr - 1];
  for Status in Accepted do
    if Status = Result.Status then
      Exit;
  raise Exception.CreateFmt('status word %.4x; `ctapi read` says why', [Result.Status]);
end;

{ Gives UTF-8 for the letters that ISO 8859-15 shares with Latin-1, and drops control characters. }
function FromLatin(const Text: RawByteString): RawByteString;
var
  Letter: AnsiChar;
begin
  Result := '';
  for Letter in Text do
    if Letter in [#$20..#$7E] then
      Result := Result + Letter
    else if Letter >= #$A0 then
      Result := Result + AnsiChar($C0 or Ord(Letter) shr 6) + AnsiChar($80 or Ord(Letter) and $3F);
end;

function FromDIN66003(Text: RawByteString): RawByteString;
const
  Signs: RawByteString = '[\]{|}~';
  Umlauts: RawByteString = #$C4#$D6#$DC#$E4#$F6#$FC#$DF;
var
  I: Integer;
begin
  for I := 1 to Length(Text) do
    if Pos(Text[I], Signs) > 0 then
      Text[I] := Umlauts[Pos(Text[I], Signs)];
  Result := FromLatin(Text);
end;

function Field(const Template: RawByteString; Tag: Byte): RawByteString;
var
  Start: Integer;
begin
  Start := 3;
  if Template[2] = #$81 then
    Start := 4;
  while (Start < Length(Template)) and (Ord(Template[Start]) <> Tag) do
    Inc(Start, 2 + Ord(Template[Start + 1]));
  Result := '';
  if Start < Length(Template) then
    Result := FromDIN66003(Copy(Template, Start + 2, Ord(Template[Start + 1])));
end;

function ReadKVK: RawByteString;
var
  Template: RawByteString;
begin
  Send(ICC1, [$00, $A4, $04, $00, $06, $D2, $76, $00, $00, $01, $01], [$9000]);
  Template := Send(ICC1, [$00, $B0, $00, $00, $00], [$6282]).Data;
  Result := 'KVK  ' + Field(Template, $85) + ' ' + Field(Template, $87);
end;

function Gunzip(const Gzip: RawByteString): RawByteString;
const
  HasName = 8;
  RawDeflate = -15;
var
  Stream: TZStream;
  Start, Outcome: Integer;
begin
  Start := 11;
  if (Length(Gzip) > Start) and (Ord(Gzip[4]) and HasName <> 0) then
    Start := Pos(#0, Gzip, Start) + 1;
  Result := StringOfChar(#0, 65536);
  Stream := Default(TZStream);
  Stream.next_in := PByte(Gzip) + Start - 1;
  Stream.avail_in := Length(Gzip) - Start + 1;
  Stream.next_out := PByte(Result);
  Stream.avail_out := Length(Result);
  inflateInit2(Stream, RawDeflate);
  Outcome := inflate(Stream, Z_FINISH);
  SetLength(Result, Stream.total_out);
  inflateEnd(Stream);
  if Outcome <> Z_STREAM_END then
    raise Exception.Create('the card''s data cannot be unpacked; `ctapi read` says why');
end;

{ Enough for a name. A real program uses an XML parser. }
function Element(const Document, Name: RawByteString): RawByteString;
var
  Start: Integer;
begin
  Start := Pos(Name + '>', Document) + Length(Name) + 1;
  Result := FromLatin(Copy(Document, Start, Pos('<', Document, Start) - Start));
end;

function ReadEGK: RawByteString;
var
  Document: RawByteString;
begin
  Send(ICC1, [$00, $A4, $04, $0C, $06, $D2, $76, $00, $00, $01, $02], [$9000]);
  Document := Gunzip(Copy(Send(ICC1, [$00, $B0, $81, $00, $00, $00, $00], [$9000]).Data, 3, MaxInt));
  Result := 'eGK  ' + Element(Document, 'Vorname') + ' ' + Element(Document, 'Nachname');
end;

procedure ReadPort(Port: Word);
begin
  Check(CT_init(CTN, Port));
  try
    Send(CT, [$20, $11, $00, $00], [$9000]);
    if Send(CT, [$20, $12, $01, $00, $01, $0A], [$9000, $9001]).Status = $9000 then
      WriteLn(ReadKVK)
    else
      WriteLn(ReadEGK);
    Send(CT, [$20, $15, $01, $00], [$9000]);
  finally
    CT_close(CTN);
  end;
end;

var
  I: Integer;
begin
  try
    LoadCTAPI;
    for I := 1 to ParamCount do
      ReadPort(StrToInt(ParamStr(I)));
  except
    on Failure: Exception do
    begin
      WriteLn(StdErr, Failure.Message);
      ExitCode := 1;
    end;
  end;
end.
