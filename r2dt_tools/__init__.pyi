# What r2dt may take from the tools. Each name loads on first use.
from .book.build import build_book as build_book
from .book.handout import hand_out as hand_out
from .book.items import regenerate as regenerate
from .book.notebook_data import data_file as data_file
from .book.pictures import render as render
from .book.pictures import save as save
from .book.report import write_report as write_report
from .book.style_sheets import styled as styled
from .book.style_sheets import use_style as use_style
from .cli import main as main
from .interview.interview_file import write_interview as write_interview
from .patients.patient_file import PatientRecord as PatientRecord
from .patients.patient_file import load_patients as load_patients
from .patients.patient_file import read_patients as read_patients
from .store.decisions import replaying as replaying
from .store.folder import Store as Store
