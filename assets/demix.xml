<?xml version="1.0" encoding="UTF-8"?>
<!-- The file types of Demix. The installer for Windows takes its extensions from here too. -->
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-demix-analysis">
    <comment>Demix analysis</comment>
    <icon name="demix"/>
    <glob pattern="*.demix"/>
  </mime-type>
  <mime-type type="application/x-edf">
    <comment>EDF recording</comment>
    <glob pattern="*.edf"/>
  </mime-type>
  <!-- Bitmap fonts have the same extension, so the content decides. -->
  <mime-type type="application/x-biosemi-bdf">
    <comment>BDF recording</comment>
    <glob pattern="*.bdf"/>
    <magic><match type="string" offset="0" value="\xffBIOSEMI"/></magic>
  </mime-type>
  <mime-type type="application/x-gdf">
    <comment>GDF recording</comment>
    <glob pattern="*.gdf"/>
  </mime-type>
  <mime-type type="application/x-brainvision-header">
    <comment>BrainVision recording</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.vhdr"/>
  </mime-type>
  <mime-type type="application/x-eeg-samples">
    <comment>Nihon Kohden or BrainVision recording</comment>
    <glob pattern="*.eeg"/>
  </mime-type>
  <mime-type type="application/x-eeglab-set">
    <comment>EEGLAB recording</comment>
    <glob pattern="*.set" weight="40"/>
  </mime-type>
  <mime-type type="application/x-fif">
    <comment>FIF recording</comment>
    <glob pattern="*.fif"/>
  </mime-type>
  <mime-type type="application/x-kit-meg">
    <comment>KIT recording</comment>
    <glob pattern="*.sqd"/>
    <glob pattern="*.con" weight="40"/>
  </mime-type>
  <mime-type type="application/x-wfdb-header">
    <comment>WFDB record</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.hea"/>
  </mime-type>
  <mime-type type="application/x-xdf">
    <comment>XDF recording</comment>
    <glob pattern="*.xdf"/>
  </mime-type>
</mime-info>
