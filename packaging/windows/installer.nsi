; Installs for one user, so it needs no administrator. for_windows.py defines the names in capitals and the lists.

Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
AllowSkipFiles off
SetCompressor /SOLID lzma
; Large enough to see that the two programs are nearly the same.
SetCompressorDictSize 64

!include MUI2.nsh
!include LogicLib.nsh
!include WinMessages.nsh
!include WordFunc.nsh
!include "${LISTS}"

!define CLASSES "Software\Classes"
!define APPLICATION "${CLASSES}\Applications\demix.exe"
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\Demix"
!define OPEN '"$INSTDIR\demix.exe" "%1"'

Name "Demix"
BrandingText "Demix ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\Demix"
InstallDirRegKey HKCU "${UNINSTALL}" "InstallLocation"

VIProductVersion "${NUMERIC_VERSION}.0"
VIAddVersionKey "ProductName" "Demix"
VIAddVersionKey "FileDescription" "Demix Setup"
VIAddVersionKey "FileVersion" "${VERSION}"
VIAddVersionKey "LegalCopyright" "${COPYRIGHT}"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_COMPONENTSPAGE_NODESC
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_FUNCTION StartDemix
!insertmacro MUI_PAGE_COMPONENTS
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A running program cannot be replaced or deleted. Asking first leaves no half of an installation.
!macro RequireClosed PROGRAM
  ${DoWhile} ${FileExists} "${PROGRAM}"
    ClearErrors
    FileOpen $0 "${PROGRAM}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Demix is running. Close it, then choose Retry." /SD IDCANCEL IDRETRY`
      SetErrorLevel 2
      Abort "Demix is running."
    ${EndIf}
  ${Loop}
!macroend

!macro AnnounceFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

; Puts the user's search path into $0, and into $1 whether it may be written back. NSIS reads a value that is too long
; for its strings as empty, and writing that back would wipe the path.
!macro ReadSearchPath
  ReadRegStr $0 HKCU "Environment" "Path"
  StrLen $2 $0
  StrLen $3 $INSTDIR
  IntOp $2 $2 + $3
  IntOp $2 $2 + 4
  StrCpy $1 "yes"
  ${If} $2 >= ${NSIS_MAX_STRLEN}
    StrCpy $1 "no"
  ${ElseIf} $0 == ""
    ; Asks only for the size in bytes. The first number is HKCU, and 0x1000FFFF takes any type unexpanded.
    System::Call 'advapi32::RegGetValueW(p -2147483647, w "Environment", w "Path", i 0x1000FFFF, p 0, p 0, *i 0 r3) i .r2'
    ${If} $2 != 2 ; No such value
      ${If} $2 != 0
      ${OrIf} $3 > 4
        StrCpy $1 "no"
      ${EndIf}
    ${EndIf}
  ${EndIf}
!macroend

!macro WriteSearchPath VALUE
  WriteRegExpandStr HKCU "Environment" "Path" "${VALUE}"
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
!macroend

!macro DescribeType ID NAME
  WriteRegStr HKCU "${CLASSES}\${ID}" "" "${NAME}"
  WriteRegStr HKCU "${CLASSES}\${ID}\DefaultIcon" "" "$INSTDIR\demix.exe,0"
  WriteRegStr HKCU "${CLASSES}\${ID}\shell\open\command" "" '${OPEN}'
!macroend

; Leaves the program that a double click starts as it is.
!macro OfferToOpen EXTENSION
  WriteRegStr HKCU "${CLASSES}\${EXTENSION}\OpenWithProgids" "Demix.Recording" ""
!macroend

!macro WithdrawOffer EXTENSION
  DeleteRegValue HKCU "${CLASSES}\${EXTENSION}\OpenWithProgids" "Demix.Recording"
  DeleteRegKey /ifempty HKCU "${CLASSES}\${EXTENSION}\OpenWithProgids"
  DeleteRegKey /ifempty HKCU "${CLASSES}\${EXTENSION}"
!macroend

!macro RemoveFile NAME
  Delete "$INSTDIR\${NAME}"
!macroend

!macro RemoveFolderIfEmpty NAME
  RMDir "$INSTDIR\${NAME}"
!macroend

Function StartDemix
  SetOutPath "$DOCUMENTS"
  Exec '"$INSTDIR\demix.exe"'
FunctionEnd

Section "Demix, with an entry in the Start menu"
  SectionIn RO
  ; Only the earlier version knows which files are its own.
  ReadRegStr $R0 HKCU "${UNINSTALL}" "InstallLocation"
  ${If} $R0 != ""
  ${AndIf} ${FileExists} "$R0\uninstall.exe"
    !insertmacro RequireClosed "$R0\demix.exe"
    !insertmacro RequireClosed "$R0\demix.com"
    ExecWait '"$R0\uninstall.exe" /S _?=$R0'
    Delete "$R0\uninstall.exe"
    RMDir "$R0"
  ${EndIf}

  SetOutPath "$INSTDIR"
  File /r "${TREE}/*"
  WriteUninstaller "$INSTDIR\uninstall.exe"

  ; The shortcut starts in this folder, where Demix then offers to save a simulated recording.
  SetOutPath "$DOCUMENTS"
  CreateShortcut "$SMPROGRAMS\Demix.lnk" "$INSTDIR\demix.exe"

  !insertmacro DescribeType "Demix.Analysis" "Demix analysis"
  WriteRegStr HKCU "${CLASSES}\.demix" "" "Demix.Analysis"

  WriteRegStr HKCU "${UNINSTALL}" "DisplayName" "Demix"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayIcon" "$INSTDIR\demix.exe,0"
  WriteRegStr HKCU "${UNINSTALL}" "Publisher" "The Demix contributors"
  WriteRegStr HKCU "${UNINSTALL}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL}" "UninstallString" '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL}" "EstimatedSize" ${SIZE_KIB}
  WriteRegDWORD HKCU "${UNINSTALL}" "NoModify" 1
  WriteRegDWORD HKCU "${UNINSTALL}" "NoRepair" 1
  !insertmacro AnnounceFileTypes
SectionEnd

Section "$\"Open with$\" for recordings"
  !insertmacro DescribeType "Demix.Recording" "Recording"
  WriteRegStr HKCU "${APPLICATION}" "FriendlyAppName" "Demix"
  WriteRegStr HKCU "${APPLICATION}\shell\open\command" "" '${OPEN}'
  !insertmacro EachExtension OfferToOpen
  !insertmacro AnnounceFileTypes
SectionEnd

Section "The demix command in terminals"
  !insertmacro ReadSearchPath
  ${WordReplace} ";$0;" ";$INSTDIR;" ";" "+" $2
  ${If} $1 == "no"
    MessageBox MB_ICONINFORMATION "Your PATH is too long for this installer to change safely. To use the demix \
      command in a terminal, add $INSTDIR to it yourself." /SD IDOK
  ${ElseIf} $0 == ""
    !insertmacro WriteSearchPath "$INSTDIR"
  ${ElseIf} $2 == ";$0;"
    ; An empty entry can end a shell's search, and a path often ends in a semicolon.
    StrCpy $3 $0 "" -1
    ${If} $3 == ";"
      !insertmacro WriteSearchPath "$0$INSTDIR;"
    ${Else}
      !insertmacro WriteSearchPath "$0;$INSTDIR"
    ${EndIf}
  ${EndIf}
SectionEnd

; Removes only what was installed. Preferences, unsaved work and anything else in the folder stay.
Section "Uninstall"
  !insertmacro RequireClosed "$INSTDIR\demix.exe"
  !insertmacro RequireClosed "$INSTDIR\demix.com"
  !insertmacro EachFile RemoveFile
  !insertmacro EachFolder RemoveFolderIfEmpty
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Demix.lnk"

  !insertmacro EachExtension WithdrawOffer
  DeleteRegKey HKCU "${CLASSES}\.demix"
  DeleteRegKey HKCU "${CLASSES}\Demix.Analysis"
  DeleteRegKey HKCU "${CLASSES}\Demix.Recording"
  DeleteRegKey HKCU "${APPLICATION}"
  DeleteRegKey HKCU "${UNINSTALL}"
  !insertmacro AnnounceFileTypes

  ; A path that is too long to read comes back empty, holds no match, and so is not written.
  ReadRegStr $0 HKCU "Environment" "Path"
  StrLen $1 $0
  IntOp $1 $1 + 3
  ${WordReplace} ";$0;" ";$INSTDIR;" ";" "+" $2
  ${If} $1 < ${NSIS_MAX_STRLEN}
  ${AndIf} $2 != ";$0;"
    StrCpy $2 $2 -1 1
    !insertmacro WriteSearchPath "$2"
  ${EndIf}
SectionEnd
