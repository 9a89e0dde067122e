# For Binder and conda. postBuild then installs the course's own package.
name: sae-teach
channels:
  - conda-forge
dependencies:
  - python=3.13
  - babel>=2.14
  - formulaic>=1.1
  - geopandas-base>=1.0
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyterlab>=4.2
  - matplotlib-base>=3.9
  - nbclient>=0.10
  - nbformat>=5.10
  - nbval>=0.11
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - pillow>=10.0
  - pip
  - pyarrow>=19.0
  - pyogrio>=0.11
  - pyproj>=3.7 # geopandas-base leaves it out, and the maps need it
  - pyreadstat>=1.2
  - python-calamine>=0.5
  - scipy>=1.13
  - shapely>=2.1
  - tqdm>=4.66
  - xlrd>=2.0
